#include "commands/command.h"

#include "base/job.h"

#include <stdio.h>

typedef struct survey {
    planning_scene planning;
    int_list fasteners;
    access_list *found;
} survey;

static void try_fastener(void *argument, int index)
{
    survey *all = argument;
    collision_world *world = planning_copy_world(&all->planning, NULL);
    all->found[index] = access_try_tools(&all->planning, world, all->fasteners.items[index]);
    collision_destroy(world);
}

static bool any_works(const access_list *tools)
{
    bool works = false;
    for (int i = 0; i < tools->count; i++) {
        works |= tools->items[i].works;
    }
    return works;
}

static json_t *as_json(const fitter_scene *scene, int part, const access_list *tools)
{
    const fastener *screw = scene_fastener(scene, &scene->start, part);
    json_t *list = json_array();
    for (const tool_access *next = tools->items; next < tools->items + tools->count; next++) {
        json_array_append_new(list,
                              json_pack("{ss sb sb sf sf sf sb so}", "tool", toolbox_name(scene, next->tool),
                                        "gets_on", next->gets_on, "works", next->works, "swing", next->swing,
                                        "least_swing", toolbox_least_swing(scene, next->tool), "angle",
                                        degrees_from(remainder(next->angle, 2 * PI)), "other_end", next->end,
                                        "blockers", service_ids_to_json(&scene->assembly, &next->blockers)));
    }
    return json_pack("{ss ss ss sf sf sf sb so}", "id", part_id(&scene->assembly, part), "kind",
                     fastener_kind_names[screw->kind], "drive", drive_names[screw->drive], "diameter",
                     screw->diameter, "pitch", screw->pitch, "size", screw->size, "turnable",
                     any_works(tools), "tools", list);
}

static void print_fastener(const fitter_scene *scene, int part, const access_list *tools)
{
    char *kind = fastener_describe(scene_fastener(scene, &scene->start, part));
    printf("%s: %s%s\n", part_id(&scene->assembly, part), kind,
           any_works(tools) ? "" : ": NO TOOL CAN TURN IT");
    for (const tool_access *next = tools->items; next < tools->items + tools->count; next++) {
        char *blockers = part_labels(&scene->assembly, &next->blockers);
        printf("  %-30s", toolbox_name(scene, next->tool));
        printf(!next->gets_on ? "does not get on"
               : next->works  ? "%5.1f degrees"
                              : "%5.1f degrees, where %g are needed",
               next->swing, toolbox_least_swing(scene, next->tool));
        printf(next->blockers.count > 0 ? "; in the way: %s\n" : "\n", blockers);
        free(blockers);
    }
    free(kind);
}

static int run(const arguments *given, error *out_error)
{
    survey all = {0};
    fitter_scene *scene = open_planning_scene(given->operands[0], true, &all.planning, out_error);
    if (!scene) {
        return EXIT_BAD_INPUT;
    }
    for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
        if (scene_fastener(scene, &scene->start, part)->kind && planning_has_part(&all.planning, part)) {
            PUSH(all.fasteners, part);
        }
    }
    all.found = NEW(access_list, all.fasteners.count);
    job_spread(try_fastener, &all, all.fasteners.count, "Trying tools", begin_progress());
    end_progress();
    json_t *list = json_array();
    int stuck = 0;
    for (int i = 0; i < all.fasteners.count; i++) {
        stuck += !any_works(&all.found[i]);
        if (given->json) {
            json_array_append_new(list, as_json(all.planning.scene, all.fasteners.items[i], &all.found[i]));
        } else {
            print_fastener(all.planning.scene, all.fasteners.items[i], &all.found[i]);
        }
        access_list_free(&all.found[i]);
    }
    if (given->json) {
        print_json(json_pack("{sO}", "fasteners", list));
    } else {
        printf("Fasteners: %d. That no tool can turn: %d.\n", all.fasteners.count, stuck);
    }
    json_decref(list);
    free(all.found);
    free(all.fasteners.items);
    planning_scene_close(&all.planning);
    scene_free(scene);
    return stuck > 0 ? EXIT_ANSWER_IS_NO : EXIT_DONE;
}

const command access_command = {
    .name = "access",
    .summary = "Say which tools can turn each fastener. Exits with 1 if none can turn one.",
    .operands = {"MODEL"},
    .required_count = 1,
    .run = run};
