// What went wrong in an attempt, in words.

#include "service/attempt.h"

static void add_finding(json_t *list, const char *level, int step, char *words)
{
    json_array_append_new(list, json_pack("{ss ss si}", "level", level, "text", words, "step", step + 1));
    free(words);
}

static char *describe_block(const cad_assembly *assembly, const work_step *step)
{
    const char *name = assembly->nodes.items[step->node].short_id;
    if (step->hits.count > 0) {
        return text_format("%s is blocked by %s, %.0f mm short of where the hand wanted it.", name,
                           part_label(assembly, LAST(step->hits).parts[1]), step->shortfall);
    }
    return text_format("%s is held by its mates, %.0f mm short of where the hand wanted it.", name,
                       step->shortfall);
}

// The last hit of a blocked step is left out, since the finding about the block names it.
static void add_hits(json_t *list, const cad_assembly *assembly, const work_step *step, int index)
{
    for (int i = 0; i < step->hits.count - step->blocked; i++) {
        const step_hit *hit = &step->hits.items[i];
        add_finding(list, "contact", index,
                    text_format("%s %s %s.", part_label(assembly, hit->parts[0]), hit->verb,
                                part_label(assembly, hit->parts[1])));
    }
}

static void add_concerns(json_t *list, const cad_assembly *assembly, const work_step *step, int index)
{
    for (int i = 0; i < step->concerns.count; i++) {
        json_t *finding = concern_to_json(assembly, &step->concerns.items[i]);
        json_object_set_new(finding, "step", json_integer(index + 1));
        json_array_append_new(list, finding);
    }
}

// The planning scene is made once, and moved to each moment.
static bool judge_step(service_attempt *attempt, planning_scene *planning, work_step *step, error *out_error)
{
    if (!recording_seek(attempt->recording, step->start, out_error)) {
        return false;
    }
    planning_scene_set_state(planning, &attempt->recording->now.state);
    rules_judge_node(planning, step->node, &step->concerns);
    return true;
}

bool attempt_judge(service_attempt *attempt, const progress *watcher, error *out_error)
{
    const fitter_scene *scene = attempt->recording->scene;
    int_list judged_nodes = {0};
    planning_scene planning;
    bool ok = planning_scene_open(scene_fork(scene, &scene->start, &scene->settings), true, watcher,
                                  &planning, out_error);
    for (int i = 0; i < attempt->steps.count && ok; i++) {
        work_step *step = &attempt->steps.items[i];
        if (list_find(&judged_nodes, step->node) < 0 &&
            part_is_structure(&scene->assembly, scene->assembly.nodes.items[step->node].first_part)) {
            PUSH(judged_nodes, step->node);
            ok = judge_step(attempt, &planning, step, out_error) &&
                 (progress_report(watcher, "Judging", (double)i / attempt->steps.count) ||
                  FAIL(out_error, "cancelled"));
        }
    }
    planning_scene_close(&planning);
    free(judged_nodes.items);
    return ok;
}

json_t *attempt_findings(const service_attempt *attempt)
{
    const cad_assembly *assembly = &attempt->recording->scene->assembly;
    json_t *findings = json_array();
    json_t *hits = json_array();
    json_t *tight_gaps = json_array();
    json_t *concerns = json_array();
    for (int i = 0; i < attempt->steps.count; i++) {
        const work_step *step = &attempt->steps.items[i];
        const contact_gap *gap = &step->smallest_gap;
        if (step->blocked) {
            add_finding(findings, "blocked", i, describe_block(assembly, step));
        }
        add_hits(hits, assembly, step, i);
        add_concerns(concerns, assembly, step, i);
        if (step_is_tight(step) && gap->distance > 0) {
            add_finding(tight_gaps, "tight", i,
                        text_format("%s passes %.1f mm from %s, where %g mm is wanted.",
                                    part_label(assembly, gap->parts[0]), gap->distance,
                                    part_label(assembly, gap->parts[1]), step->clearance));
        }
    }
    json_t *lesser_findings[] = {hits, tight_gaps, concerns};
    for (int i = 0; i < COUNT_OF(lesser_findings); i++) {
        json_array_extend(findings, lesser_findings[i]);
        json_decref(lesser_findings[i]);
    }
    return findings;
}
