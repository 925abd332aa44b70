// A profile under one set of settings: all that never changes, shared by a scheduler's clones.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "core/profile.hpp"
#include "core/settings.hpp"
#include "core/visibility.hpp"

namespace vispy_rt {

// The upper bound on a fixed walk's travel, interpolated so that a step sums no series.
class TravelTable {
public:
    TravelTable(const Walk& walk, int order, double max_age_s) noexcept;

    Travel operator()(double dt) const noexcept;

private:
    static constexpr std::size_t kIntervals = 128;

    Travel exact_unit(double dt) const noexcept;

    Walk walk_;
    int order_;
    double intervals_per_s_;
    std::array<Travel, kIntervals + 3> unit_;
};

struct Model {
    // Throws ProfileError for the profile, and std::invalid_argument for the settings.
    Model(const vispy_rt_settings& given, std::string_view json);

    double fov_term(Angles scale, double dt) const noexcept {
        return vispy_rt::fov_term(scale, profile.mixture, dt, visibility.fov());
    }
    double fov_term(double dt) const noexcept { return fov_term(profile.turns.at(dt), dt); }

    vispy_rt_settings settings;
    std::string profile_json;
    Profile profile;
    Visibility visibility;
    SceneCost scene_cost;
    TravelTable travel;
};

}  // namespace vispy_rt
