// Visibility similarity by distance, and the threshold of ALG-ViS (Chen et al., section IV).
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/geometry.hpp"
#include "core/walk.hpp"
#include "vispy_rt.h"

namespace vispy_rt {

// All that ViS needs to know of the motion between two frames, expected or real.
struct Motion {
    double fov_term;
    Travel travel;
};

struct Split {
    double threshold_m;
    double vis;
};

class Visibility {
public:
    explicit Visibility(const vispy_rt_settings& settings) noexcept
        : fov_{settings.fov_vertical_rad, settings.fov_horizontal_rad},
          approach_(4 * std::sin(fov_.azimuth / 2) / fov_.azimuth),
          target_(settings.target_vis),
          far_plane_m_(settings.far_plane_m),
          steps_per_m_(1 / settings.grid_step_m) {}

    Angles fov() const noexcept { return fov_; }

    double distance_term(Travel travel, double distance_m) const noexcept {
        const double nearness = 1 / distance_m;
        return 1 + nearness * (travel.mean_square_m2 * nearness - approach_ * travel.mean_m);
    }

    double at(const Motion& motion, double distance_m) const noexcept {
        return motion.fov_term * distance_term(motion.travel, distance_m);
    }

    // The lowest ViS between threshold_m and the far plane. The distance term is not monotone.
    double worst_beyond(const Motion& motion, double threshold_m) const noexcept {
        const Travel travel = motion.travel;
        if (travel.mean_m == 0) return motion.fov_term;
        const double dip_m = 2 * travel.mean_square_m2 / (approach_ * travel.mean_m);
        return at(motion, std::min(std::max(dip_m, threshold_m), far_plane_m_));
    }

    // The nearest grid distance from which on ViS meets the target, if it is inside the far plane:
    // the larger root of slack d^2 - K m(1/2) d + m(1), rounded up. NaN gives none.
    std::optional<Split> split(const Motion& motion) const noexcept {
        const double slack = 1 - target_ / motion.fov_term;
        if (!(slack > 0)) return std::nullopt;
        const double linear = approach_ * motion.travel.mean_m;
        const double discriminant = linear * linear - 4 * slack * motion.travel.mean_square_m2;
        const double root = discriminant < 0 ? 0 : (linear + std::sqrt(discriminant)) / (2 * slack);
        const double steps = std::ceil(root * steps_per_m_);
        const double threshold_m = (steps < 1 ? 1 : steps) / steps_per_m_;
        if (!(threshold_m < far_plane_m_)) return std::nullopt;
        return Split{threshold_m, std::min(at(motion, threshold_m), 1.0)};
    }

private:
    Angles fov_;
    double approach_;  // K
    double target_;
    double far_plane_m_;
    double steps_per_m_;
};

}  // namespace vispy_rt
