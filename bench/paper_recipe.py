"""The paper's way to a threshold, in vectorised SciPy: 30 moments, the epsilon series, a scan."""

import numpy as np
from scipy import special


class PaperRecipe:
    """All that does not depend on dt is prepared once, which favours the baseline."""

    def __init__(self, profile, order=2, terms=30):
        walk = profile.walk
        self.mu, self.lam, self.v = walk.flight_rate, walk.pause_rate, walk.speed
        self.turns = [np.r_[0, column] for column in _turn_columns(profile.turns)]
        weight, f, self.q = np.array(list(_terms(walk, order))).T
        k = np.arange(1, terms + 1)[:, None]
        self.m = 2 * k + f + self.q
        shape = special.gamma(k + 1) * 4.0**k * special.poch(f / 2, k) * self.v ** (2 * k)
        self.factor = weight * shape / special.gamma(self.m)
        self.i = np.arange(terms)
        self.series = (-1.0) ** self.i / ((self.i + 0.5) * special.factorial(self.i) * np.pi**0.5)
        self.distance = np.arange(0.5, 50, 0.5)

    def threshold_m(self, dt, target=0.945, fov=np.pi / 2):
        kummer = special.hyp1f1(self.q, self.m, (self.mu - self.lam) * dt)
        moments = (self.factor * dt ** (self.m - 1) * kummer).sum(axis=1) * np.exp(-self.mu * dt)
        epsilon = self.v * dt / 2.5  # no fixed epsilon serves every dt
        mean = (self.series * epsilon ** -(2.0 * self.i + 1)) @ moments
        share = np.array([np.interp(dt, self.turns[0], each) for each in self.turns[1:]]) / fov
        fov_term = (1 + share * np.expm1(-1 / share)).prod()
        approach = 4 * np.sin(fov / 2) / fov
        vis = fov_term * (1 + moments[0] / self.distance**2 - approach * mean / self.distance)
        first = np.flatnonzero(vis < target).max(initial=-1) + 1
        return self.distance[first] if first < len(vis) else None


def _turn_columns(turns):
    return turns.dt_s, np.radians(turns.polar_scale_deg), np.radians(turns.azimuth_scale_deg)


def _terms(walk, order):
    """Weight, flights and pauses of each term; terms with the same 1F1 are merged."""
    mu, lam, c = walk.flight_rate, walk.pause_rate, walk.no_pause_prob
    p = lam / (lam + (1 - c) * mu)
    ends = [p, p * mu * (1 - c) + (1 - p) * lam, (1 - p) * lam * mu * (1 - c)]
    merged = {}
    for pauses, end in enumerate(ends):
        for f in range(1, order + 2 - pauses):
            for h in range(f):
                inner = special.comb(f - 1, h) * c ** (f - 1 - h) * ((1 - c) * lam) ** h
                merged[f, h + pauses] = merged.get((f, h + pauses), 0) + end * inner * mu ** (f - 1)
    return ((weight, f, q) for (f, q), weight in merged.items())
