// What went wrong in an attempt, in words.

#include "analysis/attempt.h"

static void add_finding(json_t *list, const char *level, int step, char *words)
{
    json_array_append_new(list, json_pack("{ss ss si}", "level", level, "text", words, "step", step + 1));
    free(words);
}

static char *describe_block(const assembly *whole, const work_step *step)
{
    const char *name = whole->nodes.items[step->node].short_id;
    return step->hits.count > 0
               ? text_format("%s is blocked by %s, %.0f mm short of where the hand wanted it.", name,
                             part_label(whole, LAST(step->hits).parts[1]), step->shortfall)
               : text_format("%s is held by its mates, %.0f mm short of where the hand wanted it.", name,
                             step->shortfall);
}

static void add_hits(json_t *list, const assembly *whole, const work_step *step, int index)
{
    for (int i = 0; i < step->hits.count - step->blocked; i++) {
        const step_hit *hit = &step->hits.items[i];
        add_finding(list, "contact", index,
                    text_format("%s %s %s.", part_label(whole, hit->parts[0]), hit->verb,
                                part_label(whole, hit->parts[1])));
    }
}

json_t *attempt_findings(const attempt *tried)
{
    const assembly *whole = &tried->played->scene->assembly;
    json_t *lists[3] = {json_array(), json_array(), json_array()};
    for (int i = 0; i < tried->steps.count; i++) {
        const work_step *step = &tried->steps.items[i];
        const contact_gap *gap = &step->smallest_gap;
        if (step->blocked) {
            add_finding(lists[0], "blocked", i, describe_block(whole, step));
        }
        add_hits(lists[1], whole, step, i);
        if (step_is_tight(step) && gap->distance > 0) {
            add_finding(lists[2], "tight", i,
                        text_format("%s passes %.1f mm from %s, where %g mm is wanted.",
                                    part_label(whole, gap->parts[0]), gap->distance,
                                    part_label(whole, gap->parts[1]), step->clearance));
        }
    }
    for (int i = 1; i < 3; i++) {
        json_array_extend(lists[0], lists[i]);
        json_decref(lists[i]);
    }
    return lists[0];
}
