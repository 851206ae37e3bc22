#include "commands/command.h"
#include "commands/output.h"

#include "system/job.h"

#include <stdio.h>

typedef struct access_survey {
    planning_scene planning;
    int_list fasteners;
    access_list *accesses;
} access_survey;

static void try_fastener(void *argument, int index)
{
    access_survey *survey = argument;
    collision_world *world = planning_copy_world(&survey->planning, NULL);
    survey->accesses[index] = access_try_tools(&survey->planning, world, survey->fasteners.items[index]);
    collision_destroy(world);
}

static bool any_works(const access_list *tools)
{
    for (int i = 0; i < tools->count; i++) {
        if (tools->items[i].works) {
            return true;
        }
    }
    return false;
}

static json_t *as_json(const fitter_scene *scene, int part, const access_list *tools)
{
    const fastener *screw = scene_fastener(scene, &scene->start, part);
    json_t *list = json_array();
    for (const tool_access *access = tools->items; access < tools->items + tools->count; access++) {
        // clang-format off
        json_array_append_new(list, json_pack("{ss sb sb sf sf sf sb so}",
            "tool", toolbox_name(scene, access->tool),
            "gets_on", access->gets_on,
            "works", access->works,
            "swing", access->swing,
            "least_swing", toolbox_least_swing(scene, access->tool),
            "angle", degrees_from(remainder(access->angle, 2 * PI)),
            "other_end", access->end,
            "blockers", service_ids_to_json(&scene->assembly, &access->blockers)));
        // clang-format on
    }
    // clang-format off
    return json_pack("{ss ss ss sf sf sf sb so}",
        "id", part_id(&scene->assembly, part),
        "kind", fastener_kind_names[screw->kind],
        "drive", drive_names[screw->drive],
        "diameter", screw->diameter,
        "pitch", screw->pitch,
        "size", screw->size,
        "turnable", any_works(tools),
        "tools", list);
    // clang-format on
}

static void print_fastener(const fitter_scene *scene, int part, const access_list *tools)
{
    char *kind = fastener_describe(scene_fastener(scene, &scene->start, part));
    printf("%s: %s%s\n", part_id(&scene->assembly, part), kind,
           any_works(tools) ? "" : ": NO TOOL CAN TURN IT");
    for (const tool_access *access = tools->items; access < tools->items + tools->count; access++) {
        char *blockers = part_labels(&scene->assembly, &access->blockers);
        printf("  %-30s", toolbox_name(scene, access->tool));
        if (!access->gets_on) {
            printf("does not get on");
        } else if (access->works) {
            printf("%5.1f degrees", access->swing);
        } else {
            printf("%5.1f degrees, where %g are needed", access->swing,
                   toolbox_least_swing(scene, access->tool));
        }
        if (access->blockers.count > 0) {
            printf("; in the way: %s", blockers);
        }
        putchar('\n');
        free(blockers);
    }
    free(kind);
}

static int run(const command_arguments *args, error *out_error)
{
    access_survey survey = {0};
    fitter_scene *scene =
        command_open_planning_scene(args->operands[0], /*tools=*/true, &survey.planning, out_error);
    if (!scene) {
        return COMMAND_BAD_INPUT;
    }
    for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
        if (scene_fastener(scene, &scene->start, part)->kind && planning_has_part(&survey.planning, part)) {
            PUSH(survey.fasteners, part);
        }
    }
    survey.accesses = NEW(access_list, survey.fasteners.count);
    job_spread(try_fastener, &survey, survey.fasteners.count, "Trying tools", output_begin_progress());
    output_end_progress();
    json_t *list = json_array();
    int stuck_count = 0;
    for (int i = 0; i < survey.fasteners.count; i++) {
        if (!any_works(&survey.accesses[i])) {
            stuck_count++;
        }
        if (args->wants_json) {
            json_array_append_new(
                list, as_json(survey.planning.scene, survey.fasteners.items[i], &survey.accesses[i]));
        } else {
            print_fastener(survey.planning.scene, survey.fasteners.items[i], &survey.accesses[i]);
        }
        access_list_free(&survey.accesses[i]);
    }
    if (args->wants_json) {
        output_print_json(json_pack("{sO}", "fasteners", list));
    } else {
        printf("Fasteners: %d. That no tool can turn: %d.\n", survey.fasteners.count, stuck_count);
    }
    json_decref(list);
    free(survey.accesses);
    free(survey.fasteners.items);
    planning_scene_close(&survey.planning);
    scene_free(scene);
    return stuck_count > 0 ? COMMAND_ANSWER_IS_NO : COMMAND_DONE;
}

const command command_access = {
    .name = "access",
    .summary = "Say which tools can turn each fastener. Exits with 1 if none can turn one.",
    .operands = {"MODEL"},
    .required_count = 1,
    .run = run};
