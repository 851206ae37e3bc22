// render --display: a picture for each screen, with the room's coordinates taken for the model's.

#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "display/screens/wall.h"
#include "task/task.h"

#include <stdio.h>
#include <string.h>

// The floor reaches at least this far, in millimetres, as it does on the screens themselves.
#define FLOOR_RADIUS 6000

typedef struct screens_context {
    const command_arguments *args;
    display_config room;
    fitter_scene *scene;
    sim *simulation; // or NULL
    render_geometry *geometry;
    picture image;
    frame_packet frame;
} screens_context;

static bool read_eye(const command_arguments *args, display_config *room, error *out_error)
{
    const char *text = flag_text(args, "--eye");
    if (text && (!flag_parse_point(text, &room->eye) ||
                 fabs(vec_at(room->eye, vec_largest_axis(room->eye))) > FARTHEST)) {
        return FAIL(out_error, "--eye must be three numbers, X,Y,Z, not \"%s\"", text);
    }

    const projection_screen *screen_behind = display_config_screen_behind(room, room->eye);
    return !screen_behind ||
           FAIL(out_error, "--eye %s is behind the screen \"%s\"", text, screen_behind->name);
}

static bool share_frame(screens_context *context, packet_command order, error *out_error)
{
    const room_place identity = {pose_identity(), 1};
    const scene_state *state =
        context->simulation ? &sim_look(context->simulation)->state : &context->scene->start;
    picture *image = &context->image;
    if (!context->geometry) {
        context->geometry = geometry_pack(&context->scene->assembly);
    }
    picture_begin(image, context->scene, context->geometry);
    image->setting.pixels_per_point = 1;
    image->setting.is_mask = flag_text(context->args, "--mask");
    image->setting.up_axis = 2;
    image->setting.least_floor = FLOOR_RADIUS;
    if (flag_text(context->args, "--calibrate")) {
        calibration_draw(&context->room, &identity, image);
    } else {
        picture_add_state(image, &context->scene->assembly, state);
    }
    frame_packet_set(&context->frame, order, &context->room, image,
                     display_config_head_at(&context->room, context->room.eye), &identity);
    return frame_packet_share(&context->frame, out_error);
}

// Every frame goes to the other ranks, as it would on the screens.
static bool play(screens_context *context, error *out_error)
{
    double last_frame = INFINITY;
    task script;
    if (!flag_number(context->args, "--frame", 0, FLAG_LARGEST_NUMBER, &last_frame, out_error) ||
        !task_open(flag_text(context->args, "--task"), context->scene, &script, out_error)) {
        return false;
    }
    const sim_view *view = sim_look(context->simulation);
    bool ok = true;
    for (sim_input input; ok && (double)view->frame < last_frame && task_next_input(&script, view, &input);) {
        sim_step(context->simulation, &input);
        ok = share_frame(context, PACKET_SYNC_ONLY, out_error);
    }
    task_free(&script);
    return ok;
}

static bool open_model(screens_context *context, error *out_error)
{
    const char *path = context->args->operands[0];
    if (flag_text(context->args, "--task")) {
        context->simulation = command_open_simulation(path, /*contact=*/true, &context->scene, out_error);
    } else {
        context->scene = command_open_scene(path, out_error);
    }

    return context->scene;
}

int command_render_screens(const command_arguments *args, error *out_error)
{
    const char *folder = flag_text(args, "-o");
    screens_context context = {.args = args};
    bool ok = (folder || FAIL(out_error, "render --display needs a folder to write in: -o FOLDER")) &&
              flag_excludes(args, "--mask", "--calibrate", out_error) &&
              display_config_open(flag_text(args, "--display"), &context.room, out_error) &&
              read_eye(args, &context.room, out_error) && open_model(&context, out_error) &&
              (!context.simulation || play(&context, out_error));
    for (size_t i = 0; ok && i <= strlen(folder); i++) {
        PUSH(context.frame.folder, folder[i]);
    }
    ok = ok && share_frame(&context, PACKET_WRITE_FILES, out_error) &&
         wall_write_files(&context.frame, out_error);
    if (ok && args->wants_json) {
        output_print_json(json_pack("{ss* si}", "folder", folder, "screens", context.room.screens.count));
    } else if (ok) {
        printf("Wrote a picture for each screen in %s.\n", folder);
    }
    frame_packet_free(&context.frame);
    picture_free(&context.image);
    geometry_free(context.geometry);
    sim_destroy(context.simulation);
    scene_free(context.scene);
    display_config_free(&context.room);
    return ok ? COMMAND_DONE : COMMAND_BAD_INPUT;
}
