#include "service/attempt.h"

#include <string.h>

enum {
    FRAMES_BETWEEN_SAMPLES = 3
};

// Gaps that differ by less than this many millimetres count as equal, and the earlier one is shown.
#define SAME_GAP 0.01

const char *const step_kind_names[STEP_KIND_COUNT] = {
    [STEP_REMOVAL] = "removal", [STEP_FITTING] = "fitting", [STEP_MOVE] = "move"};

// A step that has not ended yet.
typedef struct open_step {
    int index;          // or -1
    vec3d middle, grip; // in the first part's frame
    vec3d place;
    int mates_gained;
    double least_gap, tightest;
    bool in_contact;
} open_step;

typedef struct step_finder {
    service_attempt *attempt;
    const cad_assembly *assembly;
    const moment *now;
    open_step open[SIM_HANDS];
} step_finder;

static const assembly_node *node_of(const step_finder *finder, int hand)
{
    return &finder->assembly->nodes.items[finder->attempt->steps.items[finder->open[hand].index].node];
}

static bool holds(const step_finder *finder, int hand, int part)
{
    return finder->open[hand].index >= 0 && part >= node_of(finder, hand)->first_part &&
           part < node_of(finder, hand)->first_part + node_of(finder, hand)->part_count;
}

static void follow(step_finder *finder, int hand)
{
    open_step *open = &finder->open[hand];
    work_step *step = &finder->attempt->steps.items[open->index];
    const recorded_step *last = &finder->now->step;
    const contact_gap *gap = &last->gaps[hand];
    pose3d pose = finder->now->state.poses[node_of(finder, hand)->first_part];
    vec3d place = pose_apply(pose, open->middle);
    step->path_length += vec_distance(open->place, place);
    step->end = finder->now->frame;
    step->clearance = finder->now->settings.clearance;
    step->shortfall = vec_distance(pose_apply(pose, open->grip), last->hands[hand].position);
    open->place = place;
    open->in_contact = last->contact_count > 0;
    open->least_gap = lesser(open->least_gap, gap->distance);
    if ((step->end - step->start) % FRAMES_BETWEEN_SAMPLES == 0) {
        PUSH(step->samples, (step_sample){step->end, place, open->least_gap});
        open->least_gap = INFINITY;
    }
    if (gap->distance < open->tightest) {
        open->tightest = gap->distance;
        step->smallest_gap = *gap;
        step->tightest_frame = step->end;
    }
}

static void begin_step(step_finder *finder, int hand)
{
    int node = finder->now->step.nodes[hand];
    const assembly_node *tree_node = &finder->assembly->nodes.items[node];
    pose3d pose = finder->now->state.poses[tree_node->first_part];
    vec3d middle = box_centre(scene_box(finder->attempt->recording->scene, &finder->now->state,
                                        tree_node->first_part, tree_node->part_count));
    int index = PUSH(finder->attempt->steps, (work_step){.node = node,
                                                         .start = finder->now->frame,
                                                         .end = finder->now->frame,
                                                         .smallest_gap = contact_no_gap()});
    finder->open[hand] = (open_step){.index = index,
                                     .middle = pose_unapply(pose, middle),
                                     .grip = pose_unapply(pose, finder->now->step.hands[hand].position),
                                     .place = middle,
                                     .least_gap = INFINITY,
                                     .tightest = INFINITY};
}

static void add_hit(work_step *step, step_hit hit)
{
    for (int i = 0; i < step->hits.count; i++) {
        step_hit *earlier_hit = &step->hits.items[i];
        if (earlier_hit->parts[1] == hit.parts[1] && strcmp(earlier_hit->verb, hit.verb) == 0) {
            earlier_hit->count += hit.frame > earlier_hit->frame + SIM_STEPS_PER_SECOND / 2;
            return;
        }
    }
    PUSH(step->hits, hit);
}

// When the live gap came nearest to the one that the grab is judged by, which leaves out its seat.
static int64_t frame_of_gap(const work_step *step)
{
    int64_t frame = step->end;
    double best = INFINITY;
    for (int i = 0; i < step->samples.count; i++) {
        double difference = fabs(step->samples.items[i].gap - step->smallest_gap.distance);
        if (difference < best - SAME_GAP) {
            frame = step->samples.items[i].frame;
            best = difference;
        }
    }
    return frame;
}

static step_kind kind_of(int mates_gained)
{
    if (mates_gained == 0) {
        return STEP_MOVE;
    }
    return mates_gained > 0 ? STEP_FITTING : STEP_REMOVAL;
}

// Ending far from the hand is not enough, since that also happens when the hand is careless or presses a part
// home.
static bool is_blocked(const work_step *step, bool in_contact, const cm_tolerances *limits)
{
    bool is_left_behind = step->shortfall > limits->linear * limits->breaking_factor;
    bool was_hindered = step->hits.count > 0 || step->path_length < step->shortfall / 2;
    return is_left_behind && (in_contact || (step->kind != STEP_FITTING && was_hindered));
}

// `release` is NULL if the recording ends with the part still held.
static void end_step(step_finder *finder, int hand, const sim_event *release)
{
    const open_step *open = &finder->open[hand];
    work_step *step = &finder->attempt->steps.items[open->index];
    const cm_tolerances *limits = &finder->now->settings.tolerances;
    const contact_gap *gap = &step->smallest_gap;
    if (release) {
        step->smallest_gap = release->smallest_gap;
        step->tightest_frame = frame_of_gap(step);
    }
    if (gap->parts[0] >= 0 && gap->distance == 0 && step->hits.count == 0) {
        add_hit(
            step,
            (step_hit){step->tightest_frame, {gap->parts[0], gap->parts[1]}, gap->points[1], "touched", 1});
    }
    step->kind = kind_of(open->mates_gained);
    step->blocked = is_blocked(step, open->in_contact, limits);
    finder->open[hand].index = -1;
}

// The hand that holds the event's first part, or else its second, or else any hand that holds something.
static int hand_of_event(const step_finder *finder, const sim_event *event)
{
    if (holds(finder, 1, event->parts[0])) {
        return 1;
    }
    if (holds(finder, 0, event->parts[0])) {
        return 0;
    }
    return holds(finder, 1, event->parts[1]) || finder->open[0].index < 0 ? 1 : 0;
}

// How the report words an event that counts as a hit, or NULL.
static const char *verb_of_hit(const sim_event *event)
{
    switch (event->type) {
    case SIM_CONTACT:
        return "hit";
    case SIM_PASSED_THROUGH:
        return "passed through";
    case SIM_OUT_OF_REACH:
        return "cannot be reached past";
    case SIM_MATED:
        return event->mate_type == CM_TANGENT ? "touched" : NULL;
    default:
        return NULL;
    }
}

static void note_event(step_finder *finder, const sim_event *event)
{
    int hand = hand_of_event(finder, event);
    open_step *open = &finder->open[hand];
    if (open->index < 0) {
        return;
    }
    const char *verb = verb_of_hit(event);
    if (verb) {
        int side = holds(finder, hand, event->parts[1]);
        step_hit hit = {
            finder->now->frame, {event->parts[side], event->parts[1 - side]}, event->point, verb, 1};
        add_hit(&finder->attempt->steps.items[open->index], hit);
    }

    // A tangent mate is a part lying against a pipe or a bar, which does not seat it.
    bool is_seat = event->mate_type != CM_TANGENT;
    if (event->type == SIM_MATED && is_seat) {
        open->mates_gained++;
    } else if (event->type == SIM_BROKEN && is_seat) {
        open->mates_gained--;
    } else if (event->type == SIM_RELEASED && holds(finder, hand, event->parts[0])) {
        end_step(finder, hand, event);
    }
}

static void note_grab(step_finder *finder, const sim_event *event)
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        int node = finder->now->step.nodes[hand];
        if (finder->open[hand].index < 0 && node >= 0 &&
            finder->assembly->nodes.items[node].first_part == event->parts[0]) {
            begin_step(finder, hand);
        }
    }
}

static void free_step(work_step *step)
{
    free(step->samples.items);
    free(step->hits.items);
    concern_list_free(&step->concerns);
    free(step->picture.data);
}

static void drop_early_steps(service_attempt *attempt)
{
    int kept = 0;
    for (int i = 0; i < attempt->steps.count; i++) {
        if (attempt->steps.items[i].end > attempt->recording->begins_at) {
            attempt->steps.items[kept++] = attempt->steps.items[i];
        } else {
            free_step(&attempt->steps.items[i]);
        }
    }
    attempt->steps.count = kept;
}

static bool find_steps(service_attempt *attempt, error *out_error)
{
    recording *playback = attempt->recording;
    step_finder finder = {
        attempt, &playback->scene->assembly, &playback->now, {{.index = -1}, {.index = -1}}};
    for (int64_t frame = 1, next = 0; frame <= playback->frames; frame++) {
        if (!recording_seek(playback, frame, out_error)) {
            return false;
        }
        for (; next < playback->events.count && playback->events.items[next].frame < frame; next++) {
            const sim_event *event = &playback->events.items[next];
            if (event->type == SIM_GRABBED) {
                note_grab(&finder, event);
            } else {
                note_event(&finder, event);
            }
        }
        for (int hand = 0; hand < SIM_HANDS; hand++) {
            if (finder.open[hand].index >= 0) {
                follow(&finder, hand);
            }
            if (finder.open[hand].index >= 0 && frame == playback->frames) {
                end_step(&finder, hand, NULL);
            }
        }
    }
    drop_early_steps(attempt);
    return true;
}

bool attempt_open(const char *path, const progress *watcher, service_attempt *out_attempt, error *out_error)
{
    *out_attempt = (service_attempt){.recording = recording_open(path, watcher, out_error)};
    if (!out_attempt->recording || !find_steps(out_attempt, out_error)) {
        attempt_close(out_attempt);
        return false;
    }
    return true;
}

void attempt_close(service_attempt *attempt)
{
    for (int i = 0; i < attempt->steps.count; i++) {
        free_step(&attempt->steps.items[i]);
    }
    free(attempt->steps.items);
    recording_close(attempt->recording);
    *attempt = (service_attempt){0};
}

const char *step_outcome(const work_step *step)
{
    if (step->blocked) {
        return "blocked";
    }
    if (step->hits.count > 0) {
        return "contact";
    }
    return step_is_tight(step) ? "tight" : "clear";
}

int64_t step_telling_frame(const work_step *step)
{
    if (step->blocked) {
        return step->end;
    }
    if (step->hits.count > 0) {
        return step->hits.items[0].frame;
    }
    if (step_is_tight(step)) {
        return step->tightest_frame;
    }
    return step->kind == STEP_FITTING ? step->start : step->end;
}
