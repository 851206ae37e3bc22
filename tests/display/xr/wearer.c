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

viewer_state *open_for_headset(const char *path)
{
    watch();
    error failure;
    viewer_state *viewer = viewer_open(
        &(viewer_options){.path = path, .scale = 0.5, .in_headset = true, .panels = panel_layout}, &failure);
    assert_works(viewer, failure);
    assert_true(is_loaded("libXrApiLayer_core_validation.so") &&
                is_loaded("libVkLayer_khronos_validation.so"));
    return viewer;
}

// The mirror costs the software driver more than the eyes do, so it gets only a few frames.
void play_frames(viewer_state *viewer, int count)
{
    for (int i = 0; i < count; i++) {
        error failure;
        viewer->last_frame = viewer->immersion.is_running && script.frames % 64 != 8 ? INFINITY : 0;
        assert_works(viewer_frame(viewer, &failure), failure);
    }
}

void play_until_immersed(viewer_state *viewer)
{
    for (double limit = clock_seconds() + 120;
         !viewer->study || viewer->loading.worker || !viewer->immersion.is_running; play_frames(viewer, 1)) {
        assert_true(clock_seconds() < limit);
    }
    play_frames(viewer, 3);
}

viewer_state *put_on(const char *path)
{
    viewer_state *viewer = open_for_headset(path);
    play_until_immersed(viewer);
    viewer->user.shows_panel = false;
    return viewer;
}

void take_off(viewer_state *viewer)
{
    viewer->is_quitting = true;
    study_free(viewer_close(viewer));
    fflush(stdout);
    dup2(real_output, STDOUT_FILENO);
    bytes log_text = read_now(scratch_path("layers.txt"));
    assert_string_equal(log_text.data, "");
    free(log_text.data);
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

vec3d in_room(const viewer_state *viewer, vec3d in_model)
{
    return vec_scale(pose_unapply(viewer->user.place.model_from_room, in_model),
                     1 / viewer->user.place.scale);
}

pose3d motion_of(const viewer_state *viewer, int part)
{
    return scene_motion(viewer->study->model.scene, &viewer->study->model.view->state, part);
}

void put_hand(viewer_state *viewer, int hand, pose3d aim)
{
    script.hands[hand].aim = resting_at(aim);
    play_frames(viewer, 3);
}

void point_hand(viewer_state *viewer, int hand, vec3d from, vec3d at)
{
    put_hand(viewer, hand, pose_along(from, vec_unit(vec_sub(from, at))));
}

void set_trigger(viewer_state *viewer, int hand, double value)
{
    script.hands[hand].trigger = value;
    play_frames(viewer, 3);
}

void grab_at(viewer_state *viewer, int hand, vec3d in_model)
{
    put_hand(viewer, hand, pose_at(in_room(viewer, in_model)));
    set_trigger(viewer, hand, 1);
}

// It sets off after what has been predicted already.
void start_hand(const viewer_state *viewer, int hand, vec3d shift, double seconds)
{
    glide *aim = &script.hands[hand].aim;
    pose3d by = pose_at(vec_sub(in_room(viewer, shift), in_room(viewer, vec(0, 0, 0))));
    *aim = (glide){aim->to, pose_mul(by, aim->to), script.time + 0.012, script.time + 0.012 + seconds};
}

void move_hand(viewer_state *viewer, int hand, vec3d shift, double seconds)
{
    start_hand(viewer, hand, shift, seconds);
    play_frames(viewer, (int)(seconds * script.hertz) + 5);
}
