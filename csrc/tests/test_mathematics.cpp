#include <cmath>
#include <random>
#include <vector>

#include "core/configuration/model.hpp"
#include "core/mathematics/hyp1f1.hpp"
#include "core/mathematics/pose_change.hpp"
#include "tests/check.hpp"

namespace {

using namespace vispy_rt;

bool near(double value, double expected, double tolerance) {
    return std::abs(value - expected) <= tolerance * std::abs(expected);
}

TEST(hyp1f1_matches_closed_forms) {
    for (const double z : {-700.0, -200.0, -3.5, -1e-9, 0.25, 5.0, 200.0, 700.0}) {
        CHECK(near(hyp1f1(2.5, 2.5, z), std::exp(z), 1e-13));
        CHECK(near(hyp1f1(1, 2, z), std::expm1(z) / z, 1e-13));
        const double x = std::sqrt(std::abs(z));
        CHECK(near(hyp1f1(0.5, 1.5, -x * x), std::sqrt(kPi) * std::erf(x) / (2 * x), 1e-13));
    }
}

TEST(the_short_series_reach_the_last_digits) {
    for (double z = -2; z <= 2; z += 1.0 / 64) {
        CHECK(near(short_hyp1f1<1, 6>(z), hyp1f1(1, 6, z), 2e-15));
        CHECK(near(short_hyp1f1<2, 7>(z), hyp1f1(2, 7, z), 2e-15));
    }
}

TEST(a_roll_costs_its_angle_on_both_sides_of_the_series_limit) {
    const Angles fov{1.2, 1.5};
    const Camera level = Camera::at({}, {0, 0, 0, 1});
    for (double roll = 0; roll < 1; roll += 0.001) {
        const Camera rolled = Camera::at({}, {0, 0, std::sin(roll / 2), std::cos(roll / 2)});
        const double kept =
            (1 - roll * fov.azimuth / 4 / fov.polar) * (1 - roll * fov.polar / 4 / fov.azimuth);
        CHECK(near(motion_with_roll(level, rolled, fov).fov_term, kept, 1e-15));
    }
}

TEST(every_vector_unit_agrees_with_the_scalar_series) {
    std::mt19937_64 random(1);
    std::uniform_real_distribution<double> unit;
    constexpr std::size_t kCount = 1003;
    std::vector<double> a(kCount), b(kCount), z(kCount), out(kCount);
    for (std::size_t i = 0; i < kCount; ++i) {
        b[i] = 0.01 + 200 * unit(random);
        a[i] = i % 17 == 0 ? 0 : b[i] * unit(random);
        z[i] = (i < kCount / 2 ? 5 : 700) * (2 * unit(random) - 1);
    }
    for (int level = 0; level <= static_cast<int>(best_vector_unit()); ++level) {
        hyp1f1(a.data(), b.data(), z.data(), out.data(), kCount, static_cast<VectorUnit>(level));
        for (std::size_t i = 0; i < kCount; ++i) {
            CHECK(near(out[i], hyp1f1(a[i], b[i], z[i]), 5e-14));
        }
        std::vector<double> small = z;
        for (double& each : small) each = std::fmod(each, 33);
        hyp1f1(2.5, 9, small.data(), out.data(), kCount, static_cast<VectorUnit>(level));
        for (std::size_t i = 0; i < kCount; ++i)
            CHECK(near(out[i], hyp1f1(2.5, 9, small[i]), 5e-14));
    }
}

constexpr Walk kWalks[] = {
    {0.57, 1.47, 0.53, 1.5}, {9, 0.2, 0, 1}, {0.1, 40, 0.9, 3}, {2, 2, 1, 1}};

TEST(the_steps_recurrence_agrees_with_the_general_sums) {
    for (const Walk& walk : kWalks) {
        for (const int order : {1, 2, 5, kMaxStepOrder}) {
            for (const double dt : {0.0, 0.014, 0.05, 0.227, 0.3, 2.0}) {
                for (const Start start : {Start::kAny, Start::kPause, Start::kFlight}) {
                    const UnitTravel fast = unit_travel(walk, dt, order, start);
                    const auto sum = [&](double k) {
                        return unit_moment(walk, k, dt, order, start);
                    };
                    CHECK(near(fast.kept.mean_m, sum(0.5), 1e-11));
                    CHECK(near(fast.kept.mean_square_m2, sum(1), 1e-11));
                    CHECK(near(2 - fast.uncovered, 1 + sum(0), 1e-11));
                }
            }
        }
    }
}

TEST(the_table_follows_the_model) {
    for (const std::string& name : builtin_profile_names()) {
        const Model model(default_settings(), builtin_profile(name));
        for (double dt = 0.0001; dt < 1.2; dt += 0.00037) {
            const Motion quick = model.quick_motion(dt), exact = model.motion(dt);
            CHECK(near(quick.fov_term, exact.fov_term, 1e-6));
            CHECK(near(quick.travel.mean_m, exact.travel.mean_m, 1e-6));
            CHECK(near(quick.travel.mean_square_m2, exact.travel.mean_square_m2, 1e-6));
        }
    }
}

TEST(the_bound_is_never_below_the_whole_sum) {
    for (const Walk& walk : kWalks) {
        for (const double dt : {0.1, 1.0, 4.0}) {
            const Travel bound = travel_bound(walk, dt, 2, Start::kAny);
            CHECK(bound.mean_m >= moment(walk, 0.5, dt, 40, Start::kAny));
            CHECK(bound.mean_square_m2 >= moment(walk, 1, dt, 40, Start::kAny));
        }
    }
}

}  // namespace
