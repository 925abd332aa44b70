/* A render loop around vispy_rt_step, with a simulated head and a renderer that only prints.
 *
 *     cc render_loop.c $(vispy-rt config --cflags --libs) -lm -o render_loop && ./render_loop
 */
#include <math.h>
#include <stdio.h>
#include <vispy_rt.h>

enum { RATE_HZ = 72, FRAMES = 2 * RATE_HZ };

/* Your engine's camera in world space. This one walks along -Z and looks from side to side. */
static vispy_rt_pose camera_pose(double time_s) {
    const double yaw_rad = 0.2 * sin(time_s);
    const vispy_rt_pose pose = {
        .struct_size = sizeof pose,
        .time_s = time_s,
        .position_m = {0.0, 1.6, -1.2 * time_s},
        .rotation = {0.0, sin(yaw_rad / 2), 0.0, cos(yaw_rad / 2)},
    };
    return pose;
}

/* Draw everything, and keep the colour, the depth and the camera. */
static void render_reference(const vispy_rt_decision* decision) {
    printf("frame %3lld: render in full (%s)\n", (long long)decision->frame,
           vispy_rt_reason_name(decision->reason));
}

/* Draw what is within threshold_m of the kept camera, and reproject the rest from its frame. */
static void render_novel(const vispy_rt_decision* decision) {
    printf("frame %3lld: render within %.1f m, reuse frame %lld beyond\n",
           (long long)decision->frame, decision->threshold_m, (long long)decision->reference_frame);
}

int main(void) {
    if (vispy_rt_abi_version() < VISPY_RT_ABI_VERSION) {
        fprintf(stderr, "libvispy_rt is older than vispy_rt.h\n");
        return 1;
    }

    vispy_rt_settings settings;
    vispy_rt_default_settings(&settings, sizeof settings);
    settings.policy = VISPY_RT_POLICY_TRACKED;

    vispy_rt_scheduler* scheduler;
    char error[256];
    if (vispy_rt_create(&settings, NULL, &scheduler, error, sizeof error) != VISPY_RT_OK) {
        fprintf(stderr, "%s\n", error);
        return 1;
    }

    int references = 0;
    for (int frame = 0; frame < FRAMES; ++frame) {
        const vispy_rt_pose pose = camera_pose((double)frame / RATE_HZ);
        vispy_rt_decision decision = {.struct_size = sizeof decision};
        vispy_rt_step(scheduler, &pose, &decision); /* even an error says "render in full" */
        if (decision.is_reference) {
            render_reference(&decision);
            ++references;
        } else {
            render_novel(&decision);
        }
    }
    printf("%d of %d frames rendered in full\n", references, FRAMES);

    vispy_rt_destroy(scheduler);
    return 0;
}
