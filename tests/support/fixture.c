#include "support/fixture.h"

#include <ftw.h>
#include <stdio.h>

static text_list scratch_paths; // the first is the folder

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_scratch(void)
{
    nftw(scratch_paths.items[0], remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    text_list_free(&scratch_paths);
}

const char *scratch_path(const char *name)
{
    if (scratch_paths.count == 0) {
        PUSH(scratch_paths,
             text_format("%s/fitter-test-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : P_tmpdir));
        assert_non_null(mkdtemp(scratch_paths.items[0]));
        atexit(remove_scratch);
        setenv("XDG_STATE_HOME", scratch_paths.items[0], true);
        setenv("XDG_CACHE_HOME", scratch_paths.items[0], true);
    }
    PUSH(scratch_paths, text_format("%s/%s", scratch_paths.items[0], name));
    return LAST(scratch_paths);
}

// A test that only opens a sample must keep out of the user's folders too.
__attribute__((constructor)) static void start_in_scratch(void)
{
    scratch_path("");
}

const char *scratch_file(const char *name, const char *text)
{
    const char *path = scratch_path(name);
    char *json_text = text_copy(text);
    for (char *quote = strchr(json_text, '\''); quote; quote = strchr(quote, '\'')) {
        *quote = '"';
    }
    error failure;
    assert_works(file_write(path, json_text, strlen(json_text), &failure), failure);
    free(json_text);
    return path;
}

sketch sketch_begin(void)
{
    modeller *shop = modeller_create();
    return (sketch){shop, product_assembly(shop, "model")};
}

static void add_painted(sketch *model, const char *name, solid body, colour paint)
{
    product_place(model->shop, model->top, product_part(model->shop, name, body, paint), pose_identity());
}

void sketch_part(sketch *model, const char *name, solid body)
{
    add_painted(model, name, body, (colour){160, 160, 160, 255});
}

void sketch_box(sketch *model, const char *name, vec3d min, vec3d max)
{
    sketch_part(model, name, solid_box(model->shop, box_make(min, max)));
}

void sketch_bolted_plate(sketch *model, double hole_radius)
{
    modeller *shop = model->shop;
    solid hole = solid_cylinder(shop, vec(0, 0, -41), vec(0, 0, 1), hole_radius);
    solid shank = solid_cylinder(shop, vec(0, 0, -30), vec(0, 0, 0), 5);
    sketch_part(model, "plate",
                solid_cut(shop, solid_box(shop, box_make(vec(-120, -120, -40), vec(120, 120, 0))), &hole, 1));
    add_painted(model, "bolt",
                solid_joined(shop, solid_cylinder(shop, vec(0, 0, 0), vec(0, 0, 6), 9), &shank, 1),
                (colour){255, 0, 0, 255});
}

const char *sketch_save(sketch *model, const char *name, cad_dialect dialect)
{
    const char *path = scratch_path(name);
    error failure;
    assert_works(modeller_write(model->shop, path, dialect, &failure), failure);
    modeller_destroy(model->shop);
    return path;
}

trial trial_open(const char *path)
{
    error failure;
    trial run = {.scene = scene_open(path, NULL, &failure)};
    assert_works(run.scene, failure);
    run.sim = sim_create(run.scene, true, NULL, &failure);
    assert_works(run.sim, failure);
    run.view = sim_look(run.sim);
    return run;
}

trial trial_of(sketch *model, const char *keys)
{
    sketch_save(model, "model.step", STEP_AP214);
    char *text = text_format("{'models': ['model.step']%s%s}", *keys ? ", " : "", keys);
    trial run = trial_open(scratch_file("scene.json", text));
    free(text);
    return run;
}

void trial_end(trial *run)
{
    sim_destroy(run->sim);
    scene_free(run->scene);
    free(run->events.items);
}

static void step(trial *run, const sim_input *input)
{
    sim_step(run->sim, input);
    for (int i = 0; i < run->view->events.count; i++) {
        PUSH(run->events, run->view->events.items[i]);
    }
}

void trial_play_file(trial *run, const char *path)
{
    task script;
    error failure;
    assert_works(task_open(path, run->scene, &script, &failure), failure);
    script.hand = run->view->hands[0].pose;
    for (sim_input input; task_next_input(&script, run->view, &input);) {
        step(run, &input);
    }
    task_free(&script);
}

void trial_play(trial *run, const char *steps)
{
    char *text = text_format("{'steps': [%s]}", steps);
    trial_play_file(run, scratch_file("task.json", text));
    free(text);
}

void trial_command(trial *run, sim_command command)
{
    step(run, &(sim_input){{run->view->hands[0].pose, run->view->hands[1].pose}, &command, 1});
}

int trial_part(const trial *run, const char *name)
{
    error failure;
    int node = assembly_find(&run->scene->assembly, name, &failure);
    assert_works(node >= 0, failure);
    return run->scene->assembly.nodes.items[node].first_part;
}

pose3d trial_motion(const trial *run, const char *name)
{
    return scene_motion(run->scene, &run->view->state, trial_part(run, name));
}

vec3d trial_shift(const trial *run, const char *name)
{
    return trial_motion(run, name).position;
}

int trial_count_mates(const trial *run, const char *name, cm_mate_type type)
{
    sim_mate_list mates = {0};
    sim_list_mates(run->sim, trial_part(run, name), &mates);
    int count = 0;
    for (int i = 0; i < mates.count; i++) {
        count += mates.items[i].joint == NOT_A_JOINT && mates.items[i].type == type;
    }
    free(mates.items);
    return count;
}

int trial_count_events(const trial *run, sim_event_type type)
{
    int count = 0;
    for (int i = 0; i < run->events.count; i++) {
        count += run->events.items[i].type == type;
    }
    return count;
}

const sim_event *trial_last_event(const trial *run, sim_event_type type)
{
    int last = run->events.count - 1;
    while (last >= 0 && run->events.items[last].type != type) {
        last--;
    }
    assert_true(last >= 0);
    return &run->events.items[last];
}
