#include "core/model.hpp"

#include <algorithm>

namespace vispy_rt {
namespace {

// The model outlives the caller's cost points, so it keeps no pointer to them.
vispy_rt_settings validated_copy(vispy_rt_settings settings) {
    validate(settings);
    settings.scene_cost_count = 0;
    settings.scene_cost = nullptr;
    return settings;
}

}  // namespace

TravelTable::TravelTable(const Walk& walk, int order, double max_age_s) noexcept
    : walk_(walk), order_(order) {
    // The curves bend on the scale of the faster rate. Over this span a cubic is good to 1e-7.
    const double span_s = std::min(max_age_s, 4 / std::max(walk.flight_rate, walk.pause_rate));
    intervals_per_s_ = kIntervals / span_s;
    for (std::size_t i = 0; i < unit_.size(); ++i) {
        unit_[i] = exact_unit(double(i) / intervals_per_s_);
    }
}

Travel TravelTable::exact_unit(double dt) const noexcept {
    return unit_travel(walk_, dt, order_, Start::kAny).upper_bound();
}

Travel TravelTable::operator()(double dt) const noexcept {
    const double reach_m = walk_.speed * dt, place = dt * intervals_per_s_;
    if (!(place < kIntervals)) return exact_unit(dt).scaled(reach_m);
    const int index = static_cast<int>(place);
    const double x = place - index;
    // Lagrange's cubic through the four knots from index on.
    const double weight[4] = {(x - 1) * (x - 2) * (x - 3) * (-1.0 / 6), x * (x - 2) * (x - 3) / 2,
                              x * (x - 1) * (x - 3) / -2, x * (x - 1) * (x - 2) * (1.0 / 6)};
    const Travel* knot = unit_.data() + index;
    Travel sum{0, 0};
    for (int i = 0; i < 4; ++i) {
        sum.mean_m += weight[i] * knot[i].mean_m;
        sum.mean_square_m2 += weight[i] * knot[i].mean_square_m2;
    }
    return sum.scaled(reach_m);
}

Model::Model(const vispy_rt_settings& given, std::string_view json)
    : settings(validated_copy(given)),
      profile_json(json),
      profile(parse_profile(json)),
      visibility(settings),
      scene_cost(given),
      travel(profile.walk, settings.order, settings.max_age_s) {}

}  // namespace vispy_rt
