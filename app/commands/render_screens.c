// render --display: a picture for each screen, with the room's coordinates taken for the model's.

#include "commands/command.h"

#include "display/screens/wall.h"
#include "task/task.h"

#include <stdio.h>
#include <string.h>

typedef struct sitting {
    const arguments *given;
    display_config room;
    fitter_scene *scene;
    sim *simulation; // or NULL
    render_geometry *geometry;
    picture drawn;
    frame_packet frame;
} sitting;

static bool read_eye(const arguments *given, display_config *room, error *out_error)
{
    const char *text = flag_text(given, "--eye");
    const char *rest = text;
    double place[3] = {room->eye.x, room->eye.y, room->eye.z};
    for (int i = 0; i < 3 && text; i++) {
        char *end = NULL;
        place[i] = strtod(rest, &end);
        if (end == rest || *end != (i < 2 ? ',' : '\0') || !(fabs(place[i]) <= FARTHEST)) {
            return FAIL(out_error, "--eye must be three numbers, X,Y,Z, not \"%s\"", text);
        }
        rest = end + 1;
    }
    room->eye = vec(place[0], place[1], place[2]);
    const screen *averted = display_config_screen_behind(room, room->eye);
    return !averted || FAIL(out_error, "--eye %s is behind the screen \"%s\"", text, averted->name);
}

static bool share(sitting *job, packet_command order, error *out_error)
{
    const room_place same = {pose_identity(), 1};
    const scene_state *state = job->simulation ? &sim_look(job->simulation)->state : &job->scene->start;
    picture *drawn = &job->drawn;
    job->geometry = job->geometry ? job->geometry : geometry_pack(&job->scene->assembly);
    picture_begin(drawn, job->scene, job->geometry);
    drawn->setting.pixels_per_point = 1;
    drawn->setting.is_mask = flag_text(job->given, "--mask");
    drawn->setting.up_axis = 2;
    drawn->setting.least_floor = 6000;
    if (flag_text(job->given, "--calibrate")) {
        calibration_draw(&job->room, &same, drawn);
    } else {
        picture_add_state(drawn, &job->scene->assembly, state);
    }
    frame_packet_set(&job->frame, order, &job->room, drawn, display_config_head_at(&job->room, job->room.eye),
                     &same);
    return frame_packet_share(&job->frame, out_error);
}

// Every frame goes to the other ranks, as it would on the screens.
static bool play(sitting *job, error *out_error)
{
    double last = INFINITY;
    task playing;
    if (!flag_number(job->given, "--frame", 0, 1e9, &last, out_error) ||
        !task_open(flag_text(job->given, "--task"), job->scene, &playing, out_error)) {
        return false;
    }
    const sim_view *view = sim_look(job->simulation);
    bool ok = true;
    for (sim_input input; ok && (double)view->frame < last && task_next_input(&playing, view, &input);) {
        sim_step(job->simulation, &input);
        ok = share(job, PACKET_SYNC_ONLY, out_error);
    }
    task_free(&playing);
    return ok;
}

static bool open_model(sitting *job, error *out_error)
{
    const char *path = job->given->operands[0];
    if (flag_text(job->given, "--task")) {
        job->simulation = open_simulation(path, true, &job->scene, out_error);
    } else {
        job->scene = open_scene(path, out_error);
    }

    return job->scene;
}

int render_screens(const arguments *given, error *out_error)
{
    const char *folder = flag_text(given, "-o");
    sitting job = {.given = given};
    bool ok = (folder || FAIL(out_error, "render --display needs a folder to write in: -o FOLDER")) &&
              flag_excludes(given, "--mask", "--calibrate", out_error) &&
              display_config_open(flag_text(given, "--display"), &job.room, out_error) &&
              read_eye(given, &job.room, out_error) && open_model(&job, out_error) &&
              (!job.simulation || play(&job, out_error));
    for (size_t i = 0; ok && i <= strlen(folder); i++) {
        PUSH(job.frame.folder, folder[i]);
    }
    ok = ok && share(&job, PACKET_WRITE_FILES, out_error) && wall_write_files(&job.frame, out_error);
    if (ok && given->json) {
        print_json(json_pack("{ss* si}", "folder", folder, "screens", job.room.screens.count));
    } else if (ok) {
        printf("Wrote a picture for each screen in %s.\n", folder);
    }
    frame_packet_free(&job.frame);
    picture_free(&job.drawn);
    geometry_free(job.geometry);
    sim_destroy(job.simulation);
    scene_free(job.scene);
    display_config_free(&job.room);
    return ok ? EXIT_DONE : EXIT_BAD_INPUT;
}
