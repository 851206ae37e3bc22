#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "display/offscreen.h"
#include "render/camera.h"

#include <stdio.h>

// In pixels. Lines get thicker in a picture that is higher than this.
#define DEFAULT_WIDTH 1600
#define DEFAULT_HEIGHT 1000

static bool read_camera(const command_arguments *args, camera *out_eye, error *out_error)
{
    int side = VIEW_ISO;
    *out_eye = (camera){.size = {DEFAULT_WIDTH, DEFAULT_HEIGHT}};
    if (!flag_picture_size(args, &out_eye->size.x, &out_eye->size.y, out_error) ||
        !flag_choice(args, "--view", standard_view_names, STANDARD_VIEW_COUNT, &side, out_error)) {
        return false;
    }
    out_eye->size = (pixel){round(out_eye->size.x), round(out_eye->size.y)};
    camera_face(out_eye, (standard_view)side);
    return true;
}

static bool draw_to_file(const fitter_scene *scene, camera eye, const char *path, error *out_error)
{
    const cad_assembly *assembly = &scene->assembly;
    eye.up_axis = scene->up_axis;
    camera_fit(&eye, scene_box(scene, &scene->start, 0, assembly->parts.count));
    picture frame = {.views = {camera_view(&eye)},
                     .setting.pixels_per_point = greater(eye.size.y / DEFAULT_HEIGHT, 1)};
    render_geometry *geometry = geometry_pack(assembly);
    picture_begin(&frame, scene, geometry);
    picture_add_state(&frame, assembly, &scene->start);
    bitmap image;
    offscreen *target = offscreen_open((int)eye.size.x, (int)eye.size.y, 1, out_error);
    bool ok = target && offscreen_draw(target, &frame, &image, out_error) &&
              bitmap_save_png(&image, 0, path, out_error);
    offscreen_close(target);
    picture_free(&frame);
    geometry_free(geometry);
    return ok;
}

static bool flags_agree(const command_arguments *args, error *out_error)
{
    static const char *const screen_flags[] = {"--eye", "--mask", "--calibrate", "--task", "--frame"};
    static const char *const picture_flags[] = {"--view", "--width", "--height"};
    bool ok = flag_needs(args, "--frame", "--task", out_error);
    for (int i = 0; i < COUNT_OF(screen_flags) && ok; i++) {
        ok = flag_needs(args, screen_flags[i], "--display", out_error);
    }
    for (int i = 0; i < COUNT_OF(picture_flags) && ok; i++) {
        ok = flag_excludes(args, picture_flags[i], "--display", out_error);
    }
    return ok;
}

static int run(const command_arguments *args, error *out_error)
{
    if (!flags_agree(args, out_error)) {
        return COMMAND_BAD_INPUT;
    }
    if (flag_text(args, "--display")) {
        return command_render_screens(args, out_error);
    }
    const char *path = flag_text(args, "-o");
    if (!path) {
        error_set(out_error, "render needs a file to write: -o PICTURE.png");
        return COMMAND_BAD_INPUT;
    }
    camera eye;
    if (!flag_path(args, "-o", ".png", out_error) || !read_camera(args, &eye, out_error)) {
        return COMMAND_BAD_INPUT;
    }
    fitter_scene *scene = command_open_scene(args->operands[0], out_error);
    bool ok = scene && draw_to_file(scene, eye, path, out_error);
    if (ok && args->wants_json) {
        output_print_json(
            json_pack("{ss* si si}", "picture", path, "width", (int)eye.size.x, "height", (int)eye.size.y));
    } else if (ok) {
        printf("Wrote %s.\n", path);
    }
    scene_free(scene);
    return ok ? COMMAND_DONE : COMMAND_BAD_INPUT;
}

const command command_render = {
    .name = "render",
    .summary = "Write a picture of the model. No display is needed.",
    .operands = {"MODEL"},
    .required_count = 1,
    .flags = {{"-o", "PICTURE.png", "the file to write or, with --display, the folder"},
              {"--view", "SIDE", "iso, front, back, left, right, top or bottom"},
              {"--width", "PIXELS", "1600 unless given"},
              {"--height", "PIXELS", "1000 unless given"},
              {"--display", "FILE", "write a picture for each of its screens"},
              {"--eye", "X,Y,Z", "as seen from there; the room's coordinates are the model's"},
              {"--mask", NULL, "draw parts white on black, and nothing else"},
              {"--calibrate", NULL, "draw the calibration pattern instead"},
              {"--task", "TASK", "play a task first"},
              {"--frame", "N", "but only this far"}},
    .run = run,
};
