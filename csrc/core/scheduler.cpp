#include "core/scheduler.hpp"

#include <utility>

#include "core/inlining.hpp"
#include "core/pose_change.hpp"

namespace vispy_rt {

Scheduler::Scheduler(std::shared_ptr<const Model> model)
    : model_(std::move(model)),
      policy_(model_->settings.policy),
      lookahead_(model_->settings.lookahead_frames),
      forecasts_(policy_ == VISPY_RT_POLICY_TRACKED && lookahead_ > 0),
      learns_(policy_ == VISPY_RT_POLICY_ADAPTIVE || forecasts_),
      guard_(model_->settings.nominal_rate_hz),
      turn_learner_(model_->profile.turns),
      walk_learner_(model_->profile.walk),
      forecast_(forecasts_ ? lookahead_ : 0) {}

VISPY_RT_FLATTEN vispy_rt_decision Scheduler::step(const vispy_rt_pose& pose) noexcept {
    const Sample sample = guard_.admit(pose);
    if (sample.trusted) observe(sample, pose);
    const std::int32_t reason = forced_reason(sample, pose);
    const vispy_rt_decision decision = reason == VISPY_RT_REASON_REUSE
                                           ? decide(sample, sample.frame + lookahead_)
                                           : take_reference(sample, reason);
    if (forecasts_) forecast_.remember(decision, walk_learner_.velocity(), horizon_s());
    return decision;
}

void Scheduler::observe(const Sample& sample, const vispy_rt_pose& pose) noexcept {
    if (policy_ != VISPY_RT_POLICY_STATIC) {
        camera_ = Camera::at(position_of(pose), rotation_of(pose));
    }
    // A cut may move the camera by too little to show as a jump.
    const bool is_break = sample.fault != VISPY_RT_REASON_REUSE || (pose.flags & VISPY_RT_POSE_CUT);
    if (learns_ && is_break) {
        turn_learner_.restart(camera_.direction);
        walk_learner_.restart(camera_.position);
    } else if (learns_) {
        turn_learner_.observe(camera_.direction, sample.dt);
        walk_learner_.observe(camera_.position, sample.dt);
        cycle_.flew |= walk_learner_.in_flight();
    }
    if (forecasts_) forecast_.observe(*model_, sample, camera_);
    if (sample.frame == cycle_.frame) {
        cycle_.pose_known = true;
        cycle_.time_s = sample.time_s;
        reference_ = camera_;
    }
}

std::int32_t Scheduler::forced_reason(const Sample& sample,
                                      const vispy_rt_pose& pose) const noexcept {
    if (sample.fault != VISPY_RT_REASON_REUSE) return sample.fault;
    if (pose.flags & VISPY_RT_POSE_CUT) return VISPY_RT_REASON_CUT;
    if (!cycle_.pose_known && sample.frame > cycle_.frame) return VISPY_RT_REASON_RECOVERED;
    const std::int32_t cap = model_->settings.max_interval_frames;
    if (cap > 0 && sample.frame + lookahead_ - cycle_.frame >= cap) {
        return VISPY_RT_REASON_MAX_INTERVAL;
    }
    return VISPY_RT_REASON_REUSE;
}

vispy_rt_decision Scheduler::decide(const Sample& sample, std::int64_t frame) noexcept {
    const double age_s = cycle_.pose_known
                             ? sample.time_s - cycle_.time_s + horizon_s()
                             : static_cast<double>(frame - cycle_.frame) * guard_.period_s();
    if (age_s > model_->settings.max_age_s) return take_reference(sample, VISPY_RT_REASON_MAX_AGE);

    const auto split = model_->visibility.split(expected_motion(age_s));
    if (!split) return take_reference(sample, VISPY_RT_REASON_FAR_PLANE);
    if (policy_ == VISPY_RT_POLICY_ADAPTIVE && is_surprise(*split)) {
        return take_reference(sample, VISPY_RT_REASON_SURPRISE);
    }
    if (policy_ != VISPY_RT_POLICY_STATIC) {
        // Once a frame would cost more than the cycle's mean, every further one raises the mean.
        const double cost = model_->scene_cost(split->threshold_m);
        if (cost * cycle_.frames > cycle_.cost) {
            return take_reference(sample, VISPY_RT_REASON_CHEAPER);
        }
        cycle_.cost += cost;
        cycle_.frames += 1;
    }
    return {sizeof(vispy_rt_decision), 0, frame, cycle_.frame, split->threshold_m, split->vis,
            VISPY_RT_REASON_REUSE,     0};
}

vispy_rt_decision Scheduler::take_reference(const Sample& sample, std::int32_t reason) noexcept {
    cycle_ = Cycle{};
    cycle_.frame = sample.frame + lookahead_;
    cycle_.pose_known = sample.trusted && lookahead_ == 0;
    cycle_.time_s = sample.time_s;
    reference_ = camera_;
    return {sizeof(vispy_rt_decision),    1, cycle_.frame, cycle_.frame,
            model_->settings.far_plane_m, 1, reason,       0};
}

Motion Scheduler::expected_motion(double age_s) const noexcept {
    if (policy_ == VISPY_RT_POLICY_STATIC) return model_->quick_motion(age_s);
    if (policy_ == VISPY_RT_POLICY_ADAPTIVE) return learnt_motion(age_s);
    if (!forecasts_) return motion_with_roll(reference_, camera_, model_->visibility.fov());
    return forecast_.motion(*model_, walk_learner_, cycle_.pose_known ? &reference_ : nullptr,
                            cycle_.pose_known ? horizon_s() : age_s, horizon_s());
}

Motion Scheduler::learnt_motion(double age_s) const noexcept {
    const Start start = cycle_.flew ? Start::kFlight : Start::kPause;
    const Travel travel = travel_bound(walk_learner_.walk(), age_s, model_->settings.order, start);
    // Never less than what has happened: this covers sway, and the first step after standing still.
    const double moved_m = cycle_.pose_known ? length(camera_.position - reference_.position) : 0;
    const double ahead_m = length(walk_learner_.velocity()) * std::min(age_s, horizon_s());
    return {model_->fov_term(turn_learner_.scale_at(age_s), age_s),
            moved_m + ahead_m > travel.mean_m ? Travel::exactly(moved_m + ahead_m) : travel};
}

// A model is right on average, but after a calm spell it would let a sudden turn break a frame.
bool Scheduler::is_surprise(const Split& split) const noexcept {
    constexpr double kWorstLossOverAllowed = 1.5;
    if (!cycle_.pose_known) return false;
    const Motion real = motion_with_roll(reference_, camera_, model_->visibility.fov());
    const double loss = 1 - model_->visibility.worst_beyond(real, split.threshold_m);
    return loss > kWorstLossOverAllowed * (1 - model_->settings.target_vis);
}

std::string Scheduler::profile_json() const {
    if (!learns_) return model_->profile_json;
    Profile profile = model_->profile;
    profile.source = "Learnt from a pose stream, starting from the profile '" + profile.name + "'";
    profile.name = "learnt";
    profile.walk = walk_learner_.walk();
    profile.turns = turn_learner_.scales(profile.turns);
    return to_json(profile);
}

}  // namespace vispy_rt
