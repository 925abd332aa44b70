// One pose in, one decision out, under each of the three policies (docs/policies.md).
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "core/forecast.hpp"
#include "core/model.hpp"
#include "core/pose_guard.hpp"
#include "core/turn_learner.hpp"
#include "core/walk_learner.hpp"
#include "vispy_rt.h"

namespace vispy_rt {

class Scheduler {
public:
    explicit Scheduler(std::shared_ptr<const Model> model);

    // Never allocates, locks or throws.
    vispy_rt_decision step(const vispy_rt_pose& pose) noexcept;

    const std::shared_ptr<const Model>& model() const noexcept { return model_; }

    // The present model as a profile.
    std::string profile_json() const;

private:
    // The newest reference. With lookahead its pose arrives after it is decided.
    struct Cycle {
        std::int64_t frame = 0;
        bool pose_known = false;
        double time_s = 0;
        double cost = 1;
        double frames = 1;
        bool flew = false;
    };

    void observe(const Sample& sample, const vispy_rt_pose& pose) noexcept;
    std::int32_t forced_reason(const Sample& sample, const vispy_rt_pose& pose) const noexcept;
    vispy_rt_decision decide(const Sample& sample, std::int64_t frame) noexcept;
    vispy_rt_decision take_reference(const Sample& sample, std::int32_t reason) noexcept;
    Motion expected_motion(double age_s) const noexcept;
    Motion learnt_motion(double age_s) const noexcept;
    bool is_surprise(const Split& split) const noexcept;
    double horizon_s() const noexcept { return lookahead_ ? lookahead_ * guard_.period_s() : 0; }

    std::shared_ptr<const Model> model_;
    std::int32_t policy_, lookahead_;
    bool forecasts_, learns_;
    PoseGuard guard_;
    TurnLearner turn_learner_;
    WalkLearner walk_learner_;
    Forecast forecast_;
    Cycle cycle_;
    Camera camera_{}, reference_{};
};

}  // namespace vispy_rt

// The C API's handle.
struct vispy_rt_scheduler : vispy_rt::Scheduler {
    using Scheduler::Scheduler;
};
