#include "commands/command.h"
#include "commands/output.h"

#include "service/access_survey.h"

#include <stdio.h>

static json_t *tool_as_json(const fitter_scene *scene, const fastener *target, const tool_access *access)
{
    char *label = toolbox_label(scene, access->tool, target);
    // clang-format off
    json_t *entry = json_pack("{ss ss sb sb sf sf sf sf sf sb so}",
        "tool", toolbox_name(scene, access->tool),
        "label", label,
        "gets_on", access->gets_on,
        "works", access->works,
        "swing", access->swing,
        "least_swing", toolbox_least_swing(scene, access->tool),
        "angle", degrees_from(remainder(access->angle, 2 * PI)),
        "lean", degrees_from(access->lean.angle),
        "toward", degrees_from(remainder(access->lean.toward, 2 * PI)),
        "other_end", access->end,
        "blockers", service_ids_to_json(&scene->assembly, &access->blockers));
    // clang-format on
    free(label);
    return entry;
}

static json_t *as_json(const fitter_scene *scene, const access_answer *answer)
{
    const fastener *target = scene_tool_target(scene, &scene->start, answer->part);
    json_t *list = json_array();
    for (int i = 0; i < answer->tools.count; i++) {
        json_array_append_new(list, tool_as_json(scene, target, &answer->tools.items[i]));
    }
    // clang-format off
    return json_pack("{ss ss ss sf sf sf sb ss ss? so so}",
        "id", part_id(&scene->assembly, answer->part),
        "kind", fastener_kind_names[target->kind],
        "drive", drive_names[target->drive],
        "diameter", target->diameter,
        "pitch", target->pitch,
        "size", target->size,
        "turnable", answer->outcome == ACCESS_OPEN,
        "outcome", access_outcome_names[answer->outcome],
        "turned", answer->turned < 0 ? NULL : part_id(&scene->assembly, answer->turned),
        "remove_first", service_ids_to_json(&scene->assembly, &answer->first),
        "tools", list);
    // clang-format on
}

static void print_outcome(const cad_assembly *assembly, const access_answer *answer, bool is_ring)
{
    char *first = part_labels(assembly, &answer->first);
    switch (answer->outcome) {
    case ACCESS_OTHER_END:
        printf(": %s while %s is turned",
               answer->needs_holder ? "hold it with a tool" : "it is held in its place",
               part_label(assembly, answer->turned));
        if (answer->first.count > 0) {
            printf(", after removing %s", first);
        }
        break;
    case ACCESS_COVERED:
        printf(": %s after removing %s",
               answer->tool < 0 ? "it needs no tool" : part_label(assembly, answer->tool),
               answer->first.count > 0 ? first : "the group that it is in");
        break;
    case ACCESS_LOOSE:
        printf(": it needs no tool");
        break;
    case ACCESS_NO_TOOL:
        printf(is_ring ? ": NO PLIERS GET TO IT" : ": NO TOOL CAN TURN IT");
        break;
    default:
        break;
    }
    putchar('\n');
    free(first);
}

static void print_tool(const fitter_scene *scene, const fastener *target, const tool_access *access)
{
    char *label = toolbox_label(scene, access->tool, target);
    printf("  %-35s ", label);
    if (!access->gets_on) {
        printf("does not get on");
    } else if (target->kind == RING_FASTENER) {
        printf("gets on%s", access->angle != 0 ? " once the ring is turned in its groove" : "");
    } else if (access->works) {
        printf("%5.1f degrees", access->swing);
    } else {
        printf("%5.1f degrees, where %g are needed", access->swing, toolbox_least_swing(scene, access->tool));
    }
    if (access->lean.angle > 0) {
        printf(", leaning by %.0f degrees", degrees_from(access->lean.angle));
    }
    if (access->blockers.count > 0) {
        char *blockers = part_labels(&scene->assembly, &access->blockers);
        printf("; in the way: %s", blockers);
        free(blockers);
    }
    putchar('\n');
    free(label);
}

// Where the answer needs no tool on it as it stands, those that do not get on are left out.
static void print_answer(const fitter_scene *scene, const access_answer *answer)
{
    const fastener *target = scene_tool_target(scene, &scene->start, answer->part);
    char *kind = fastener_describe(target);
    printf("%s: %s", part_id(&scene->assembly, answer->part), kind);
    print_outcome(&scene->assembly, answer, target->kind == RING_FASTENER);
    bool lists_all = answer->outcome == ACCESS_OPEN || answer->outcome == ACCESS_NO_TOOL;
    for (int i = 0; i < answer->tools.count; i++) {
        if (lists_all || answer->tools.items[i].gets_on) {
            print_tool(scene, target, &answer->tools.items[i]);
        }
    }
    free(kind);
}

// Returns how many have no tool.
static int report_survey(const fitter_scene *scene, const access_survey *survey, bool wants_json)
{
    json_t *fasteners = json_array();
    json_t *rings = json_array();
    int counts[ACCESS_OUTCOME_COUNT] = {0};
    for (const access_answer *answer = survey->items; answer < survey->items + survey->count; answer++) {
        counts[answer->outcome]++;
        if (wants_json) {
            bool is_ring = scene->start.roles[answer->part] == HARDWARE_RETAINING_RING;
            json_array_append_new(is_ring ? rings : fasteners, as_json(scene, answer));
        } else {
            print_answer(scene, answer);
        }
    }
    if (wants_json) {
        output_print_json(json_pack("{sO sO}", "fasteners", fasteners, "rings", rings));
    } else {
        printf("Open to a tool: %d. Undone from the other end: %d. Behind other parts: %d. Needing no tool: "
               "%d.\n",
               counts[ACCESS_OPEN], counts[ACCESS_OTHER_END], counts[ACCESS_COVERED], counts[ACCESS_LOOSE]);
        printf("Fasteners: %d. That no tool can turn: %d.\n", survey->count, counts[ACCESS_NO_TOOL]);
    }
    json_decref(fasteners);
    json_decref(rings);
    return counts[ACCESS_NO_TOOL];
}

static int run(const command_arguments *args, error *out_error)
{
    planning_scene planning;
    fitter_scene *scene =
        command_open_planning_scene(args->operands[0], /*tools=*/true, &planning, out_error);
    if (!scene) {
        return COMMAND_BAD_INPUT;
    }
    access_survey survey;
    bool ok = access_survey_run(&planning, output_begin_progress(), &survey, out_error);
    output_end_progress();
    int status = COMMAND_BAD_INPUT;
    if (ok) {
        status = report_survey(planning.scene, &survey, args->wants_json) > 0 ? COMMAND_ANSWER_IS_NO
                                                                              : COMMAND_DONE;
    }
    access_survey_free(&survey);
    planning_scene_close(&planning);
    scene_free(scene);
    return status;
}

const command command_access = {
    .name = "access",
    .summary = "Say which tools can turn each fastener. Exits with 1 if none can turn one.",
    .operands = {"MODEL"},
    .required_count = 1,
    .run = run};
