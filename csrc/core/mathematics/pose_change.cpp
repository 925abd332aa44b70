#include "core/mathematics/pose_change.hpp"

#include <array>
#include <cmath>

#include "core/mathematics/polynomial.hpp"

namespace vispy_rt {
namespace {

// Along an edge of the view, roll adds from -sweep to +sweep to the shift. This is the mean size of
// their sum. Roll costs nothing while the shift is larger: one corner gains what the other loses.
double mean_shift(double shift, double sweep) noexcept {
    return shift >= sweep ? shift : (shift * shift + sweep * sweep) / (2 * sweep);
}

// asin(s) / s, from s^2. Within a cycle the head seldom turns past the reach of the series.
double angle_over_sine(double sine2) noexcept {
    constexpr auto kSeries = [] {
        std::array<double, 8> table{1};
        for (std::size_t i = 1; i < table.size(); ++i) {
            const auto even = static_cast<double>(2 * i);
            table[i] = table[i - 1] * (even - 1) * (even - 1) / (even * (even + 1));
        }
        return table;
    }();
    if (sine2 < 1.0 / 64) return polynomial(kSeries, sine2);
    const double sine = std::sqrt(sine2);
    return std::asin(std::min(sine, 1.0)) / sine;
}

}  // namespace

Motion motion_with_roll(const Camera& from, const Camera& to, Angles fov) noexcept {
    const Rotation turn = relative(from.rotation, to.rotation);
    // The rotation vector: pitch, yaw and roll in the camera's own axes.
    const Vector axis{turn.x, turn.y, turn.z};
    const double to_angle = 2 * angle_over_sine(dot(axis, axis));
    const double roll = std::abs(turn.z) * to_angle;
    const Angles shift{mean_shift(std::abs(turn.x) * to_angle, roll * fov.azimuth / 2),
                       mean_shift(std::abs(turn.y) * to_angle, roll * fov.polar / 2)};
    Motion motion = motion_between(from, to, fov);
    motion.fov_term = std::min(motion.fov_term, overlap(shift, fov));
    return motion;
}

}  // namespace vispy_rt
