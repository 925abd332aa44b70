// Times vispy_rt_step under every policy, beside the same threshold computed afresh for each frame.
// Usage: vispy_rt_step_benchmark < poses.csv, the output of `vispy-rt convert` or `simulate`.
#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <memory>
#include <vector>

#include "core/configuration/model.hpp"
#include "pose_rows.hpp"

namespace {

using namespace vispy_rt;
using namespace vispy_rt::bench;
using Clock = std::chrono::steady_clock;

constexpr int kPasses = 51;
volatile double sink;

double ns_since(Clock::time_point start) {
    return std::chrono::duration<double, std::nano>(Clock::now() - start).count();
}

auto policy_stepper(int policy, int lookahead_frames) {
    vispy_rt_settings settings = default_settings();
    settings.policy = policy;
    settings.lookahead_frames = lookahead_frames;
    vispy_rt_scheduler* created = nullptr;
    vispy_rt_create(&settings, nullptr, &created, nullptr, 0);
    const std::shared_ptr<vispy_rt_scheduler> scheduler(created, vispy_rt_destroy);
    return [scheduler](const vispy_rt_pose& pose) {
        vispy_rt_decision decision;
        decision.struct_size = sizeof decision;
        vispy_rt_step(scheduler.get(), &pose, &decision);
        return decision.threshold_m;
    };
}

template <typename Stepper>
double mean_ns(const Poses& poses, Stepper step) {
    const auto start = Clock::now();
    for (const vispy_rt_pose& pose : poses) sink = step(pose);
    return ns_since(start) / static_cast<double>(poses.size());
}

// make() gives a fresh stepper, so each pose meets the same state in every pass. The least of its
// times is then its own cost, and the greatest is whatever interrupted the process.
template <typename Make>
void report(const char* name, const Poses& poses, Make make) {
    std::vector<double> means, ratios, calls, own_cost(poses.size(), 1e18);
    for (int pass = 0; pass < kPasses; ++pass) {
        // By turns, so that the machine's changes of speed meet both.
        const double static_ns = mean_ns(poses, policy_stepper(VISPY_RT_POLICY_STATIC, 0));
        means.push_back(mean_ns(poses, make()));
        ratios.push_back(means.back() / static_ns);

        auto single = make();
        for (std::size_t i = 0; i < poses.size(); ++i) {
            const auto before = Clock::now();
            sink = single(poses[i]);
            calls.push_back(ns_since(before));
            own_cost[i] = std::min(own_cost[i], calls.back());
        }
    }
    std::printf("| %s | %.0f | %.2f | %.0f | %.0f | %.0f |\n", name, quantile(means, 0.5),
                quantile(ratios, 0.5), quantile(calls, 0.99), quantile(own_cost, 1),
                quantile(calls, 1));
}

// ALG-ViS without the table or the recurrence: both general moment sums for every frame.
auto fresh_stepper(const Model& model) {
    return [&model, reference_s = 0.0](const vispy_rt_pose& pose) mutable {
        const double dt = std::clamp(pose.time_s - reference_s, 0.0, 1.0);
        const Travel travel{moment(model.profile.walk, 0.5, dt, 2, Start::kAny),
                            moment(model.profile.walk, 1, dt, 2, Start::kAny)};
        const auto split = model.visibility.split({model.fov_term(dt), travel});
        if (!split || dt == 0) reference_s = pose.time_s;
        return split ? split->threshold_m : 0;
    };
}

long peak_memory() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

// First, while the peak is still the present size.
void report_memory(const Poses& poses) {
    constexpr std::size_t kSteps = 10'000'000;
    auto step = policy_stepper(VISPY_RT_POLICY_ADAPTIVE, 0);
    sink = step(poses[0]);
    const long before = peak_memory();
    for (std::size_t i = 0; i < kSteps; ++i) sink = step(poses[i % poses.size()]);
    const long after = peak_memory();
    std::printf("Peak resident memory: %ld before and %ld after %zu steps (KiB on Linux)\n\n",
                before, after, kSteps);
}

}  // namespace

int main() {
    const Poses poses = read_poses();
    report_memory(poses);
    std::puts(
        "| Step | Mean, ns | Over `static` | p99 call, ns | Costliest pose, ns | Worst call, ns |");
    std::puts("| --- | ---: | ---: | ---: | ---: | ---: |");
    report("`static`", poses, [] { return policy_stepper(VISPY_RT_POLICY_STATIC, 0); });
    report("`adaptive`", poses, [] { return policy_stepper(VISPY_RT_POLICY_ADAPTIVE, 0); });
    report("`tracked`", poses, [] { return policy_stepper(VISPY_RT_POLICY_TRACKED, 0); });
    report("`tracked`, lookahead 4", poses,
           [] { return policy_stepper(VISPY_RT_POLICY_TRACKED, 4); });
    report("`steady`", poses, [] { return policy_stepper(VISPY_RT_POLICY_STEADY, 0); });
    report("`steady`, lookahead 4", poses,
           [] { return policy_stepper(VISPY_RT_POLICY_STEADY, 4); });
    const Model model(default_settings(), builtin_profile("headset"));
    report("Baseline: general moment sums each frame", poses, [&] { return fresh_stepper(model); });
    report("Baseline: an empty call and the timer", poses,
           [] { return [](const vispy_rt_pose& pose) { return pose.time_s; }; });
}
