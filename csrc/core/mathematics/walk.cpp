#include "core/mathematics/walk.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/inlining.hpp"
#include "core/mathematics/geometry.hpp"
#include "core/mathematics/hyp1f1.hpp"
#include "core/require.hpp"

namespace vispy_rt {
namespace {

constexpr int kMaxFlights = kMaxStepOrder + 1;
// Keeps |z| well within the series' term cap.
constexpr double kMaxEventsPerWindow = 1e5;

double flight_share(const Walk& walk, Start start) noexcept {
    return start == Start::kAny ? walk.flight_prob() : start == Start::kFlight ? 1 : 0;
}

// Calls visit(f, q, weight) for windows that touch f flights and q pauses, over all that `order`
// keeps. Each weight holds f + q - 1 rates, which are multiplied by time_unit.
template <int Capacity, typename Visit>
void for_each_window(const Walk& walk, double time_unit, int order, Start start, Visit visit) {
    const double mu = walk.flight_rate * time_unit, lambda = walk.pause_rate * time_unit;
    const double stop = mu * (1 - walk.no_pause_prob), carry_on = mu * walk.no_pause_prob;
    const double in_flight = flight_share(walk, start), take_off = (1 - in_flight) * lambda;
    // By the number of the window's two ends that lie in a pause.
    const double ends[3] = {in_flight, in_flight * stop + take_off, take_off * stop};

    double inner[Capacity + 2];  // W(f, h) for h < f, by Pascal's rule
    inner[0] = 1;
    for (int f = 1; f <= order + 1; ++f) {
        const int most_paused_ends = std::min(2, order + 1 - f);
        for (int q = 0; q < f + most_paused_ends; ++q) {
            double weight = 0;
            for (int e = std::max(0, q - f + 1); e <= std::min(most_paused_ends, q); ++e) {
                weight += ends[e] * inner[q - e];
            }
            visit(f, q, weight);
        }
        inner[f] = 0;
        for (int h = f; h > 0; --h) inner[h] = carry_on * inner[h] + stop * lambda * inner[h - 1];
        inner[0] *= carry_on;
    }
}

double never_leaves_pause(const Walk& walk, double dt, Start start) noexcept {
    return start == Start::kFlight
               ? 0
               : (1 - flight_share(walk, start)) * std::exp(-walk.pause_rate * dt);
}

// 1 / Gamma(n).
constexpr auto kInverseGamma = [] {
    std::array<double, 2 * kMaxFlights + 2> table{};
    table[1] = 1;
    for (std::size_t n = 2; n < table.size(); ++n) table[n] = table[n - 1] / double(n - 1);
    return table;
}();

// Gamma(k + 1) 4^k (f/2)_k at k = 1/2. At k = 1 it is 2f.
constexpr auto kHalfMomentFactor = [] {
    std::array<double, kMaxFlights + 1> table{};
    table[1] = 1;
    for (std::size_t f = 2; f < table.size(); ++f) {
        table[f] = kPi / 2 * double(f - 1) / table[f - 1];
    }
    return table;
}();

// G(a, q) = e^(-mu dt) 1F1(q; a + q; z) / Gamma(a + q), for whole a = 2k + f.
class WindowTable {
public:
    WindowTable(const Walk& walk, double dt, int order) noexcept {
        const double log_decay = -walk.flight_rate * dt, decay = std::exp(log_decay);
        const double z = (walk.flight_rate - walk.pause_rate) * dt;
        const int last = order + 3;
        // G(a, q) = G(a + 1, q - 1) + z G(a + 1, q) leaves one series for each q,
        // but it cancels when z is far below zero.
        const bool recurrence_is_stable = z > -2;
        const double* inverse_gamma = kInverseGamma.data();
        for (int a = 1; a <= last; ++a) g_[0][a] = decay * inverse_gamma[a];
        const auto by_series = [&](int a, int q) {
            return scaled_hyp1f1(log_decay, q, a + q, z) * inverse_gamma[a + q];
        };
        if (order == 2 && std::abs(z) < 2) {  // nearly every step
            g_[1][5] = decay * inverse_gamma[6] * short_hyp1f1<1, 6>(z);
            g_[2][5] = decay * inverse_gamma[7] * short_hyp1f1<2, 7>(z);
        } else {
            for (int q = 1; q <= order; ++q) g_[q][last] = by_series(last, q);
        }
        for (int q = 1; q <= order; ++q) {
            for (int a = last - 1; a >= 1; --a) {
                g_[q][a] =
                    recurrence_is_stable ? g_[q - 1][a + 1] + z * g_[q][a + 1] : by_series(a, q);
            }
        }
    }

    double operator()(int a, int q) const noexcept { return g_[q][a]; }

private:
    double g_[kMaxStepOrder + 1][kMaxFlights + 3];
};

UnitTravel sum_unit_travel(const Walk& walk, double dt, int order, Start start) noexcept {
    const WindowTable window(walk, dt, order);
    double covered = never_leaves_pause(walk, dt, start);
    Travel kept{0, 0};
    for_each_window<kMaxStepOrder>(walk, dt, order, start, [&](int f, int q, double weight) {
        covered += weight * window(f, q);
        kept.mean_m += weight * kHalfMomentFactor[std::size_t(f)] * window(f + 1, q);
        kept.mean_square_m2 += weight * (2 * f) * window(f + 2, q);
    });
    return {kept, std::max(1 - covered, 0.0)};
}

}  // namespace

// Inlining everything lets the compiler unroll all the loops for the default order.
VISPY_RT_FLATTEN UnitTravel unit_travel(const Walk& walk, double dt, int order,
                                        Start start) noexcept {
    return order == 2 ? sum_unit_travel(walk, dt, 2, start)
                      : sum_unit_travel(walk, dt, order, start);
}

void validate(const Walk& walk) {
    require_positive("flight_rate", walk.flight_rate);
    require_positive("pause_rate", walk.pause_rate);
    require_within("no_pause_prob", walk.no_pause_prob, 0, 1);
    require_within("speed", walk.speed, 0, 1000);
}

double unit_moment(const Walk& walk, double k, double dt, int order, Start start) {
    const double top_rate = std::max(walk.flight_rate, walk.pause_rate);
    require_within("k", k, 0, 1e4);
    require_within("dt", dt, 0, kMaxEventsPerWindow / top_rate);
    require_within("order", order, 0, kMaxOrder);

    // Factors that would overflow or underflow alone meet as logarithms, in scaled_hyp1f1.
    const double z = (walk.flight_rate - walk.pause_rate) * dt;
    const double log_events = std::log(top_rate * dt);
    const double log_common = std::lgamma(k + 1) + k * std::log(4.0) - walk.flight_rate * dt;
    double sum = k == 0 ? never_leaves_pause(walk, dt, start) : 0;
    for_each_window<kMaxOrder>(walk, 1 / top_rate, order, start, [&](int f, int q, double weight) {
        const int rates = f + q - 1;
        if (weight == 0 || (rates > 0 && top_rate * dt == 0)) return;
        const double m = 2 * k + f + q;
        const double log_factor = log_common + std::lgamma(f / 2.0 + k) - std::lgamma(f / 2.0) -
                                  std::lgamma(m) + std::log(weight) +
                                  (rates > 0 ? rates * log_events : 0);
        sum += scaled_hyp1f1(log_factor, q, m, z);
    });
    if (!std::isfinite(sum)) throw std::range_error("the moment's series did not converge");
    return std::min(sum, 1.0);
}

double moment(const Walk& walk, double k, double dt, int order, Start start) {
    require_positive("k", k);
    const double value = unit_moment(walk, k, dt, order, start) * std::pow(walk.speed * dt, 2 * k);
    if (!std::isfinite(value)) throw std::range_error("moment " + text(k) + " overflows a double");
    return value;
}

}  // namespace vispy_rt
