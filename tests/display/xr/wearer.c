#include "display/xr/wearer.h"

#include "support/process.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

// Both layers write to standard output, which goes to a file while a viewer is open.
static int real_output = -1;

static glide resting_at(pose3d pose)
{
    return (glide){pose, pose, -2, -1};
}

void reset_script(void)
{
    memset(&script, 0, sizeof script);
    script.hertz = 90;
    script.profile = "oculus/touch_controller";
    script.head = resting_at(pose_make(quat_from_turn(vec(0, 0.7, 0)), vec(400, 1700, -300)));
    for (int side = 0; side < 2; side++) {
        script.eyes[side] = (scripted_eye){pose_at(vec(side ? 32 : -32, 0, 0)), -0.7, 0.7, -0.6, 0.6};
        script.hands[side].aim =
            resting_at(pose_make(quat_from_turn(vec(PI / 2, 0, 0)), vec(300 + 300 * side, 1000, -300)));
    }
}

static void watch(void)
{
    if (real_output < 0) {
        start_display();
        real_output = dup(STDOUT_FILENO);
    }
    setenv("XR_RUNTIME_JSON", XR_RUNTIME_MANIFEST, true);
    setenv("XR_ENABLE_API_LAYERS", "XR_APILAYER_LUNARG_core_validation", true);
    setenv("XR_CORE_VALIDATION_EXPORT_TYPE", "text", true);
    setenv("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation", true);
    fflush(stdout);
    int log = open(scratch_file("layers.txt", ""), O_WRONLY);
    dup2(log, STDOUT_FILENO);
    close(log);
}

static bool is_loaded(const char *library)
{
    void *handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
    if (handle) {
        dlclose(handle);
    }
    return handle;
}

viewer *open_for_headset(const char *path)
{
    watch();
    error failure;
    viewer *app = viewer_open(
        &(viewer_options){.path = path, .scale = 0.5, .in_headset = true, .panels = panels_layout}, &failure);
    assert_works(app, failure);
    assert_true(is_loaded("libXrApiLayer_core_validation.so") &&
                is_loaded("libVkLayer_khronos_validation.so"));
    return app;
}

// The mirror costs the software driver more than the eyes do, so it gets only a few frames.
void play_frames(viewer *app, int count)
{
    for (int i = 0; i < count; i++) {
        error failure;
        app->last_frame = app->immersion.is_running && script.frames % 64 != 8 ? INFINITY : 0;
        assert_works(viewer_frame(app, &failure), failure);
    }
}

void play_until_immersed(viewer *app)
{
    for (double limit = clock_seconds() + 120;
         !app->work || app->loading.running || !app->immersion.is_running; play_frames(app, 1)) {
        assert_true(clock_seconds() < limit);
    }
    play_frames(app, 3);
}

viewer *put_on(const char *path)
{
    viewer *app = open_for_headset(path);
    play_until_immersed(app);
    app->user.panel_shown = false;
    return app;
}

void take_off(viewer *app)
{
    app->quitting = true;
    study_free(viewer_close(app));
    fflush(stdout);
    dup2(real_output, STDOUT_FILENO);
    bytes said = read_now(scratch_path("layers.txt"));
    assert_string_equal(said.data, "");
    free(said.data);
    assert_int_equal(script.faults, 0);
}

const char *bolted_plate(bool with_block)
{
    sketch model = sketch_begin();
    sketch_bolted_plate(&model, 5);
    if (with_block) {
        sketch_box(&model, "block", vec(60, -100, 0), vec(100, 100, 30));
    }
    return sketch_save(&model, "model.step", STEP_AP214);
}

vec3d in_room(const viewer *app, vec3d in_model)
{
    return vec_scale(pose_unapply(app->user.place.model_from_room, in_model), 1 / app->user.place.scale);
}

pose3d motion_of(const viewer *app, int part)
{
    return scene_motion(app->work->scene, &app->work->view->state, part);
}

void put_hand(viewer *app, int hand, pose3d aim)
{
    script.hands[hand].aim = resting_at(aim);
    play_frames(app, 3);
}

void point_hand(viewer *app, int hand, vec3d from, vec3d at)
{
    put_hand(app, hand, pose_along(from, vec_unit(vec_sub(from, at))));
}

void set_trigger(viewer *app, int hand, double value)
{
    script.hands[hand].trigger = value;
    play_frames(app, 3);
}

void grab_at(viewer *app, int hand, vec3d in_model)
{
    put_hand(app, hand, pose_at(in_room(app, in_model)));
    set_trigger(app, hand, 1);
}

// It sets off after what has been predicted already.
void start_hand(const viewer *app, int hand, vec3d shift, double seconds)
{
    glide *aim = &script.hands[hand].aim;
    pose3d by = pose_at(vec_sub(in_room(app, shift), in_room(app, vec(0, 0, 0))));
    *aim = (glide){aim->to, pose_mul(by, aim->to), script.time + 0.012, script.time + 0.012 + seconds};
}

void move_hand(viewer *app, int hand, vec3d shift, double seconds)
{
    start_hand(app, hand, shift, seconds);
    play_frames(app, (int)(seconds * script.hertz) + 5);
}
