// The values that fill assets/report/page.html.

#include "base/measures.h"
#include "report/page.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

// A plot of the gap reaches to about six times the clearance, in whole steps of this many millimetres.
#define PLOT_STEP 10
#define PLOT_STEPS_PER_CLEARANCE 0.6

// The plot is drawn on this grid, and the page scales it.
enum {
    PLOT_WIDTH = 400,
    PLOT_HEIGHT = 100
};

static json_t *as_time(double seconds)
{
    if (seconds < SECONDS_PER_MINUTE) {
        return json_sprintf("%.1f s", seconds);
    }
    return json_sprintf("%d min %02d s", (int)(seconds / SECONDS_PER_MINUTE),
                        (int)fmod(seconds, SECONDS_PER_MINUTE));
}

// Adding zero turns -0 into 0.
static json_t *as_point(vec3d point)
{
    return json_sprintf("%.0f, %.0f, %.0f", round(point.x) + 0.0, round(point.y) + 0.0, round(point.z) + 0.0);
}

static double seconds_of(const work_step *step)
{
    return (double)(step->end - step->start) / SIM_STEPS_PER_SECOND;
}

static double plot_x(const work_step *step, int64_t frame)
{
    return PLOT_WIDTH * (double)(frame - step->start) / greater((double)(step->end - step->start), 1);
}

// Each column shows its least gap. The line breaks where nothing but the part's seat was near.
static json_t *plot_line(const work_step *step, double top)
{
    char line[16 * (PLOT_WIDTH + 2)] = "";
    size_t length = 0;
    double least = INFINITY;
    bool drawing = false;
    for (int i = 0; i < step->samples.count; i++) {
        int x = (int)plot_x(step, step->samples.items[i].frame);
        least = lesser(least, step->samples.items[i].gap);
        if (i + 1 < step->samples.count && (int)plot_x(step, step->samples.items[i + 1].frame) == x) {
            continue;
        }
        if (isfinite(least)) {
            length +=
                (size_t)snprintf(line + length, sizeof line - length, "%c%d %.1f%s", drawing ? 'L' : 'M', x,
                                 PLOT_HEIGHT * (1 - clamped(least / top, 0, 1)), drawing ? "" : "h0");
        }
        drawing = isfinite(least);
        least = INFINITY;
    }
    return json_string(line);
}

static json_t *plot_of(const work_step *step)
{
    double top = greater(PLOT_STEP * ceil(step->clearance * PLOT_STEPS_PER_CLEARANCE), PLOT_STEP);
    json_t *marks = json_array();
    for (int i = 0; i < step->hits.count; i++) {
        json_array_append_new(marks, json_pack("{si}", "x", (int)plot_x(step, step->hits.items[i].frame)));
    }
    return json_pack("{so so so so so}", "line", plot_line(step, top), "top", json_sprintf("%g", top),
                     "clearance", json_sprintf("%g", step->clearance), "level",
                     json_sprintf("%.1f", PLOT_HEIGHT * (1 - step->clearance / top)), "marks", marks);
}

static json_t *hits_of(const service_attempt *attempt, const work_step *step)
{
    json_t *hits = json_array();
    for (int i = 0; i < step->hits.count; i++) {
        const step_hit *hit = &step->hits.items[i];
        json_array_append_new(hits, json_pack("{ss ss so so si sb}", "verb", hit->verb, "other",
                                              part_label(&attempt->recording->scene->assembly, hit->parts[1]),
                                              "when", as_time(attempt_seconds(attempt, hit->frame)), "where",
                                              as_point(hit->point), "count", hit->count, "repeated",
                                              hit->count > 1));
    }
    return hits;
}

// A note belongs to the last step that was going on when it was pinned. Returns -1 if there was none.
static int step_at(const service_attempt *attempt, int64_t frame)
{
    int index = attempt->steps.count - 1;
    while (index >= 0 &&
           (frame < attempt->steps.items[index].start || frame > attempt->steps.items[index].end + 1)) {
        index--;
    }
    return index;
}

static json_t *notes_of(const service_attempt *attempt, int step)
{
    json_t *notes = json_array();
    for (int i = 0; i < attempt->recording->notes.count; i++) {
        const recorded_note *note = &attempt->recording->notes.items[i];
        if (step_at(attempt, note->frame) == step) {
            json_array_append_new(notes, json_pack("{ss so so}", "text", note->text, "when",
                                                   as_time(attempt_seconds(attempt, note->frame)), "where",
                                                   as_point(note->point)));
        }
    }
    return notes;
}

static json_t *figures_of(const service_attempt *attempt, const work_step *step)
{
    const cad_assembly *assembly = &attempt->recording->scene->assembly;
    const contact_gap *gap = &step->smallest_gap;
    json_t *gap_values = json_false();
    if (gap->parts[0] >= 0) {
        gap_values = json_pack("{so ss}", "size", json_sprintf("%.1f mm", gap->distance), "other",
                               part_label(assembly, gap->parts[1]));
    }
    return json_pack("{ss ss ss so so so}", "part", assembly->nodes.items[step->node].short_id, "kind",
                     step_kind_names[step->kind], "outcome", step_outcome(step), "time",
                     as_time(seconds_of(step)), "path", json_sprintf("%.0f mm", step->path_length), "gap",
                     gap_values);
}

static json_t *step_values(const service_attempt *attempt, int index)
{
    const work_step *step = &attempt->steps.items[index];
    json_t *values = figures_of(attempt, step);
    json_t *picture = step->picture.data ? page_base64(step->picture.data, step->picture.size) : json_false();
    json_object_update_new(values,
                           json_pack("{si so so so so so so}", "step", index + 1, "start",
                                     as_time(attempt_seconds(attempt, step->start)), "seek",
                                     json_sprintf("%.3f", attempt_seconds(attempt, step_telling_frame(step))),
                                     "picture", picture, "plot", plot_of(step), "hits",
                                     hits_of(attempt, step), "notes", notes_of(attempt, index)));
    return values;
}

// The name of the template's section that sums up the attempt.
static const char *verdict_of(int step_count, int blocked_count, int hit_count, int tight_count)
{
    if (step_count == 0) {
        return "is_empty";
    }
    if (blocked_count > 0) {
        return "is_blocked";
    }
    if (hit_count > 0) {
        return "has_contact";
    }
    return tight_count > 0 ? "is_tight" : "is_clear";
}

static json_t *tally_of(const service_attempt *attempt)
{
    int blocked_count = 0;
    int hits = 0;
    int tight_step_count = 0;
    double seconds = 0;
    double path = 0;
    for (int i = 0; i < attempt->steps.count; i++) {
        const work_step *step = &attempt->steps.items[i];
        blocked_count += step->blocked;
        hits += step->hits.count;
        tight_step_count += step_is_tight(step);
        seconds += seconds_of(step);
        path += step->path_length;
    }
    return json_pack("{si si si si so so ss}", "step_count", attempt->steps.count, "blocked_count",
                     blocked_count, "hit_count", hits, "tight_count", tight_step_count, "handling",
                     as_time(seconds), "travel", json_sprintf("%.2f m", path / MILLIMETRES_PER_METRE),
                     "verdict", verdict_of(attempt->steps.count, blocked_count, hits, tight_step_count));
}

static json_t *attempt_values(const service_attempt *attempt, int index, error *out_error)
{
    json_t *replay = page_replay_data(attempt, out_error);
    if (!replay) {
        return NULL;
    }
    json_t *steps = json_array();
    for (int i = 0; i < attempt->steps.count; i++) {
        json_array_append_new(steps, step_values(attempt, i));
    }
    char *file = text_copy(path_name(attempt->recording->path));
    text_make_printable(file);
    json_t *values = tally_of(attempt);
    json_object_set_new(values, json_string_value(json_object_get(values, "verdict")), json_true());
    json_object_update_new(
        values, json_pack("{si sb ss ss ss so so so so so}", "attempt", index + 1, "is_after", index, "file",
                          file, "model", attempt->recording->scene->path, "made", attempt->recording->made,
                          "duration", as_time(attempt_seconds(attempt, attempt->recording->frames)),
                          "findings", attempt_findings(attempt), "steps", steps, "other_notes",
                          notes_of(attempt, -1), "replay", replay));
    free(file);
    return values;
}

static const char *id_of(const service_attempt *attempt, int step)
{
    return part_id_below_top(
        attempt->recording->scene->assembly.nodes.items[attempt->steps.items[step].node].id);
}

// False for a step of -1, which leaves that side of the row empty.
static json_t *comparison_side(const service_attempt *attempt, int step)
{
    if (step < 0) {
        return json_false();
    }
    return figures_of(attempt, &attempt->steps.items[step]);
}

static json_t *comparison_row(const service_attempt *attempts, int before, int after)
{
    assert(before >= 0 || after >= 0);
    json_t *left = comparison_side(&attempts[0], before);
    json_t *right = comparison_side(&attempts[1], after);
    json_t *name = json_object_get(before >= 0 ? left : right, "part");
    return json_pack("{sO so so}", "name", name, "before", left, "after", right);
}

// Each step is set beside the next one with the same part.
static json_t *comparison_of(const service_attempt *attempts)
{
    json_t *rows = json_array();
    bool *is_paired = NEW(bool, attempts[1].steps.count);
    for (int before = 0; before < attempts[0].steps.count; before++) {
        int after = 0;
        while (after < attempts[1].steps.count &&
               (is_paired[after] || strcmp(id_of(&attempts[0], before), id_of(&attempts[1], after)) != 0)) {
            after++;
        }
        if (after < attempts[1].steps.count) {
            is_paired[after] = true;
        } else {
            after = -1;
        }
        json_array_append_new(rows, comparison_row(attempts, before, after));
    }
    for (int after = 0; after < attempts[1].steps.count; after++) {
        if (!is_paired[after]) {
            json_array_append_new(rows, comparison_row(attempts, -1, after));
        }
    }
    free(is_paired);
    return json_pack("{so}", "rows", rows);
}

bool report_write_attempts(const service_attempt *attempts, int count, const char *path, error *out_error)
{
    assert(count == 1 || count == 2);
    json_t *values = json_pack("{ss s[] so}", "title", attempts[count - 1].recording->scene->path, "attempts",
                               "comparison", count > 1 ? comparison_of(attempts) : json_false());
    bool ok = true;
    for (int i = 0; i < count && ok; i++) {
        ok = json_array_append_new(json_object_get(values, "attempts"),
                                   attempt_values(&attempts[i], i, out_error)) == 0;
    }
    ok = ok && page_write("report/page.html", values, path, out_error);
    json_decref(values);
    return ok;
}
