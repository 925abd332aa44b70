#include "core/forecast.hpp"

#include "core/pose_change.hpp"
#include "core/tune.hpp"

namespace vispy_rt {

Forecast::Forecast(int lookahead_frames)
    : pending_(static_cast<std::size_t>(lookahead_frames)), margin_(TUNE("M0", 1.5)) {
    turn_error_ = Angles{0.25 * kDegree, 0.5 * kDegree} * (lookahead_frames / 4.0);
}

void Forecast::observe(const Model& model, const Sample& sample, const Camera& camera) noexcept {
    const Camera last = camera_;
    camera_ = camera;
    if (sample.fault != VISPY_RT_REASON_REUSE) {
        first_sound_frame_ = sample.frame + static_cast<std::int64_t>(pending_.size());
        turn_rate_ = {0, 0};
        return;
    }
    const double smoothing_s = TUNE("RATE_S", 0.005);
    turn_rate_ = (turn_rate_ * smoothing_s + turn_between(last.direction, camera.direction)) *
                 (1 / (smoothing_s + sample.dt));

    const Pending& due = slot(sample.frame);
    if (due.frame != sample.frame || sample.frame < first_sound_frame_) return;
    const double share = sample.dt / (TUNE("ERR_S", 0.2) + sample.dt);
    const Angles error = magnitude(turn_between(due.from, camera.direction) - due.turn);
    turn_error_ = turn_error_ + (error - turn_error_) * share;
    position_error_m_ += (length(camera.position - due.position) - position_error_m_) * share;
    if (due.is_reference) {
        shown_reference_ = camera;
        return;
    }
    const Motion real = motion_with_roll(shown_reference_, camera, model.visibility.fov());
    const bool missed =
        model.visibility.worst_beyond(real, due.threshold_m) < model.settings.target_vis;
    margin_ = std::clamp(margin_ + TUNE("ETA", 0.05) * (missed - TUNE("ALPHA", 0.035)), TUNE("MMIN", 0.0), TUNE("MMAX", 6.0));
}

Motion Forecast::motion(const Model& model, const WalkLearner& learner, const Camera* reference,
                        double window_s, double horizon_s) const noexcept {
    const Angles fov = model.visibility.fov();
    const Camera& from = reference ? *reference : camera_;
    const Motion known = motion_with_roll(from, camera_, fov);
    const Angles turned = turn_between(from.direction, camera_.direction);
    const double roll_loss = overlap(turned, fov) - known.fov_term;
    const double doubt = margin_ * std::pow(window_s / horizon_s, TUNE("POW", 0.7));
    const Angles turn = magnitude(turned + turn_rate_ * (window_s * TUNE("DAMP", 1.0))) + turn_error_ * doubt;

    Walk walk = learner.walk();
    const double speed = length(learner.velocity());
    if (learner.in_flight()) walk.speed = speed;
    const Start start = learner.in_flight() ? Start::kFlight : Start::kPause;
    const Travel ahead = unit_travel(walk, window_s, model.settings.order, start)
                             .upper_bound()
                             .scaled(walk.speed * window_s);
    const double sway_m = learner.in_flight() ? 0 : speed * window_s;
    return {std::max(overlap(turn, fov) - roll_loss, 0.0),
            ahead.plus(known.travel.mean_m + sway_m + position_error_m_ * doubt * TUNE("POSK", 0.5) + window_s * margin_ * TUNE("POSF", 0.0))};
}

void Forecast::remember(const vispy_rt_decision& decision, Vector velocity,
                        double horizon_s) noexcept {
    slot(decision.frame) = {decision.frame,    decision.is_reference != 0,
                            decision.threshold_m, camera_.direction,
                            turn_rate_ * (horizon_s * TUNE("DAMP", 1.0)), camera_.position + velocity * horizon_s};
}

}  // namespace vispy_rt
