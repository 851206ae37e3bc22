// A shape as a screw or a rivet: a shank, and perhaps a head with a drive.

#include "forms/drives.h"
#include "forms/measuring.h"
#include "forms/sizes.h"

// A level is round, and levels are of one cylinder, within these shares of the radius.
#define OUT_OF_ROUND 0.07
#define SAME_RADIUS 0.025

// A level counts only if more than this share of its rays meet material.
#define FULL_LEVEL 0.75

// Some level of a round or hexagonal head is nowhere narrower than this share of its widest. A wing screw has
// none.
#define ROUND_HEAD 0.8

// A thread is at least this many times as long as a dog point below it.
#define THREAD_OVER_POINT 1.5

// A shape that is nearly at its widest for more than this share of its length has no head.
#define LONGEST_HEAD_SHARE 0.65

// With no drive drawn, one cylinder must make up this share of the length under the head.
#define LEAST_THREADED_SHARE 0.75

// The rest are multiples of the shank's diameter. A shank that is drawn at its root makes its head seem wider
// and taller.
#define SHORTEST_SHANK 0.45
#define LONGEST_POINT 0.9
#define DEEPEST_ROOT 0.5
#define WIDEST_SHOULDER 1.7
#define NARROWEST_HEAD 1.15
#define WIDEST_HEAD 3.3
#define TALLEST_HEAD 1.7
#define LONGEST_SET_SCREW 25.0

// The sizes of drives: across the flats of a head or a socket, and across a slot.
#define SMALLEST_HEXAGON 1.25
#define LARGEST_HEXAGON 2.1
#define SMALLEST_SOCKET 0.42
#define LARGEST_SOCKET 1.25
#define SMALLEST_SET_KEY 0.35
#define LARGEST_SET_KEY 0.75
#define WIDEST_SLOT 0.6

// With no drive drawn, a head must have a standard one's proportions.
#define NARROWEST_PLAIN_HEAD 1.4
#define WIDEST_PLAIN_HEAD 2.3
#define LOWEST_PLAIN_HEAD 0.25
#define TALLEST_PLAIN_HEAD 1.05

// A thumbscrew or a wing screw.
#define WIDEST_NAMED_HEAD 7.0
#define TALLEST_NAMED_HEAD 4.0

// In millimetres. Small self-tapping screws come in sizes that no table lists.
#define THINNEST_SCREW 1.0
#define THICKEST_UNLISTED_SCREW 8.0
#define THICKEST_RIVET 12.0

// Some levels in a row that are round and of one radius.
typedef struct cylinder_run {
    int first, count;
    double radius;
} cylinder_run;

typedef ARRAY(cylinder_run) run_list;

typedef struct screw_outline {
    cylinder_run thread;
    cylinder_run neck; // the thread, or a thicker shank or a shoulder above it
    int head_level;    // its first, or the count of levels if it has no head
    double radius;     // of all of it
    bool has_round_head;
    bool is_hollow;
    bool is_rough; // whether its shank is only roughly round
    const thread_form *modelled;
} screw_outline;

static double run_length(const profile *form, cylinder_run run)
{
    return run.count * profile_step(form);
}

// A modelled thread counts as the cylinder round its crests. Zero if the level is not round.
static double round_radius(const profile *form, const screw_outline *screw, int level)
{
    const thread_form *thread = screw->modelled;
    if (thread) {
        vec3d point = pose_apply(form->frame, vec(0, 0, profile_height(form, level)));
        double along = vec_dot(vec_sub(point, thread->origin), thread->axis);
        if (along >= 0 && along <= thread->length) {
            return thread->outer_radius;
        }
    }
    const profile_level *ring = &form->levels[level];
    double roundness = screw->is_rough ? DEEPEST_ROOT : 1 - OUT_OF_ROUND;
    bool is_round = ring->rays_met > FULL_LEVEL * form->sector_count &&
                    ring->least_outer >= roundness * ring->greatest_outer;
    return is_round ? ring->greatest_outer : 0;
}

// Run-length coding of the radius along the axis. The runs that are long and thick enough could be a shank.
static run_list list_runs(const profile *form, const screw_outline *screw)
{
    double tolerance = screw->is_rough ? OUT_OF_ROUND : SAME_RADIUS;
    run_list runs = {0};
    for (int level = 0; level < form->level_count;) {
        cylinder_run run = {level, 0, round_radius(form, screw, level)};
        double first_radius = run.radius;
        for (; level < form->level_count; level++, run.count++) {
            double radius = round_radius(form, screw, level);
            if (fabs(radius - first_radius) > tolerance * first_radius) {
                break;
            }
            run.radius = greater(run.radius, radius);
        }
        if (2 * run.radius >= THINNEST_SCREW && run_length(form, run) >= SHORTEST_SHANK * 2 * run.radius) {
            PUSH(runs, run);
        }
    }
    return runs;
}

// The thread is the first cylinder from the tip, unless that is only a dog point. If there is none near the
// tip, the shank may have ridges that are too irregular to be measured as a thread, as on a wood screw.
static screw_outline find_outline(const form_study *study)
{
    const profile *form = &study->full_profile;
    screw_outline screw = {.modelled = forms_thread_on_axis(study, form, false),
                           .radius = study->form->envelope.radius,
                           .is_hollow = study->form->bore_radius > 0};
    run_list runs = list_runs(form, &screw);
    if (runs.count == 0 || (2 * runs.items[0].first > form->level_count && !screw.modelled)) {
        free(runs.items);
        screw.is_rough = true;
        runs = list_runs(form, &screw);
    }
    for (const cylinder_run *run = runs.items; run < runs.items + runs.count; run++) {
        bool follows_point = run == runs.items + 1 && run->count > THREAD_OVER_POINT * screw.thread.count &&
                             run_length(form, screw.thread) < LONGEST_POINT * 2 * screw.thread.radius &&
                             run->radius < WIDEST_SHOULDER * screw.thread.radius;
        if (run == runs.items || follows_point) {
            screw.thread = screw.neck = *run;
        } else if (run->radius * NARROWEST_HEAD < screw.radius &&
                   run->radius < WIDEST_SHOULDER * screw.thread.radius) {
            screw.neck = *run;
        }
    }
    free(runs.items);
    screw.head_level = screw.neck.first + screw.neck.count;
    while (screw.head_level < form->level_count &&
           form->levels[screw.head_level].greatest_outer < (1 + OUT_OF_ROUND) * screw.neck.radius) {
        screw.head_level++;
    }
    for (int level = screw.head_level; level < form->level_count; level++) {
        const profile_level *ring = &form->levels[level];
        if (ring->least_outer > ROUND_HEAD * screw.radius) {
            screw.has_round_head = true;
        }
    }
    return screw;
}

// The head is at the end that is nearer to the widest place. With no head, the drive is at the hollower end.
static bool is_upside_down(const profile *form, double radius)
{
    double width_moment = 0;
    double hollow_moment = 0;
    int wide_count = 0;
    for (int level = 0; level < form->level_count; level++) {
        double lever = level - (form->level_count - 1) / 2.0;
        if (form->levels[level].greatest_outer * NARROWEST_HEAD > radius) {
            width_moment += lever;
            wide_count++;
        }
        if (form->levels[level].least_inner > 0) {
            hollow_moment += lever;
        }
    }
    bool has_head = wide_count < LONGEST_HEAD_SHARE * form->level_count;
    double moment = has_head ? width_moment : hollow_moment;
    return moment < 0;
}

// Of the corners below a height. A profile's rays pass beside sharp crests.
static double crest_radius(const form_study *study, double height)
{
    const mesh *surface = &study->shape->mesh;
    double radius = 0;
    for (int i = 0; i < surface->vertices.count; i++) {
        vec3d point = pose_unapply(study->full_profile.frame, surface->vertices.items[i].position);
        if (point.z < height) {
            radius = greater(radius, hypot(point.x, point.y));
        }
    }
    return radius;
}

// A plain thread runs from the very tip, with its chamfer or point.
static axial_span thread_span(const form_study *study, const screw_outline *screw)
{
    const profile *form = &study->full_profile;
    double radius = forms_exact_radius(study->shape, form, screw->thread.radius, false);
    int last = screw->thread.first + screw->thread.count - 1;
    if (screw->is_rough) {
        radius = crest_radius(study, profile_height(form, last));
    }
    const double heights[2] = {profile_height(form, last), profile_height(form, last + 1)};
    const double radii[2] = {(1 - SAME_RADIUS) * radius, (1 + SAME_RADIUS) * radius};
    double high = profile_corner_toward(form, &study->shape->mesh, heights, radii);
    if (screw->head_level == form->level_count && screw->neck.first == screw->thread.first) {
        high = form->high;
    }
    return (axial_span){form->frame, form->low, high, radius};
}

static size_match measure_fastener(form_study *study, const screw_outline *screw)
{
    const profile *form = &study->full_profile;
    fastener *target = &study->hardware->as_screw;
    *target = (fastener){.depth = (form->level_count - screw->head_level) * profile_step(form),
                         .head_radius = screw->radius,
                         .head = pose_mul(form->frame, pose_at(vec(0, 0, form->high)))};
    bool has_recess = drives_find_recess(study->shape, form, target);
    if (!has_recess) {
        drives_find_flats(study->shape, form, screw->head_level, target);
    }
    target->kind = has_recess ? SCREW_FASTENER : BOLT_FASTENER;
    axial_span span = thread_span(study, screw);
    size_clues clues = {.drawn_diameter = 2 * span.radius,
                        .named_diameter = study->named_diameter,
                        .flats = target->drive == HEX_DRIVE ? target->size : 0,
                        .key = target->drive == SOCKET_DRIVE ? target->size : 0};
    size_match size = size_best_match(clues, study->tables);
    fastener_set_thread(target, screw->modelled, size, study->tables);
    if (!screw->modelled) {
        study->hardware->shank = forms_plain_thread(span, target);
    }
    return size;
}

static likeness judge_headless(const form_study *study, const screw_outline *screw, size_match size)
{
    const fastener *target = &study->hardware->as_screw;
    double length = study->full_profile.high - study->full_profile.low;
    bool has_size = size.is_nominal || size.drive_agrees || screw->modelled;
    if (screw->is_hollow || screw->is_rough || !has_size ||
        screw->radius > NARROWEST_HEAD * screw->neck.radius) {
        return UNLIKE;
    }
    if (length > LONGEST_SET_SCREW * target->diameter) {
        return LIKE_IF_NAMED;
    }
    double key_share = target->size / target->diameter;
    if ((target->drive == SOCKET_DRIVE || target->drive == TORX_DRIVE) && key_share > SMALLEST_SET_KEY &&
        key_share < LARGEST_SET_KEY) {
        return LIKE_FOR_CERTAIN;
    }
    return target->drive == SLOT_DRIVE || screw->modelled ? LIKE_IF_FITTED : LIKE_IF_NAMED;
}

static bool is_drive_in_proportion(const fastener *target)
{
    double share = target->size / target->diameter;
    switch (target->drive) {
    case HEX_DRIVE:
        return share > SMALLEST_HEXAGON && share < LARGEST_HEXAGON;
    case SOCKET_DRIVE:
    case TORX_DRIVE:
        return share > SMALLEST_SOCKET && share < LARGEST_SOCKET;
    case SLOT_DRIVE:
    case CROSS_DRIVE:
    case POZIDRIV_DRIVE:
        return share < WIDEST_SLOT;
    default:
        return false;
    }
}

static likeness judge_headed(const form_study *study, const screw_outline *screw, size_match size)
{
    const profile *form = &study->full_profile;
    const fastener *target = &study->hardware->as_screw;
    double width = screw->radius / screw->neck.radius;
    double height = (form->level_count - screw->head_level) * profile_step(form) / (2 * screw->neck.radius);
    if (width < NARROWEST_HEAD || width > WIDEST_NAMED_HEAD || height > TALLEST_NAMED_HEAD) {
        return UNLIKE;
    }
    if (screw->is_hollow || width > WIDEST_HEAD || height > TALLEST_HEAD) {
        return LIKE_IF_NAMED;
    }
    bool has_size = size.is_nominal || size.drive_agrees || screw->modelled;
    bool is_small = target->diameter <= THICKEST_UNLISTED_SCREW && target->drive != HEX_DRIVE;
    if (screw->is_rough && target->kind != SCREW_FASTENER) {
        return LIKE_IF_NAMED;
    }
    if (screw->has_round_head && is_drive_in_proportion(target) && (has_size || is_small)) {
        return LIKE_FOR_CERTAIN;
    }
    bool has_plain_head = width >= NARROWEST_PLAIN_HEAD && width <= WIDEST_PLAIN_HEAD &&
                          height >= LOWEST_PLAIN_HEAD && height <= TALLEST_PLAIN_HEAD;
    bool is_one_shank = screw->modelled || screw->thread.count > LEAST_THREADED_SHARE * screw->head_level;
    return has_size && has_plain_head && is_one_shank ? LIKE_IF_FITTED : LIKE_IF_NAMED;
}

// A rivet that has been set has a head at each end of its neck. One that has not is like any headed pin.
static likeness judge_rivet(form_study *study, const screw_outline *screw)
{
    const profile *form = &study->full_profile;
    double diameter = 2 * screw->neck.radius;
    if (study->hardware->as_screw.kind == SCREW_FASTENER || screw->modelled || screw->is_rough ||
        diameter > 2 * THICKEST_RIVET || screw->radius > WIDEST_HEAD * screw->neck.radius) {
        return UNLIKE;
    }
    double tail_radius = 0;
    for (int level = 0; level < screw->neck.first; level++) {
        tail_radius = greater(tail_radius, form->levels[level].least_outer);
    }
    if (tail_radius < NARROWEST_HEAD * screw->neck.radius || !screw->has_round_head ||
        study->hardware->as_screw.drive != NO_DRIVE || diameter > THICKEST_RIVET) {
        return LIKE_IF_NAMED;
    }
    double tallest = greater(screw->neck.first, form->level_count - screw->head_level) * profile_step(form);
    return tallest <= TALLEST_HEAD * diameter ? LIKE_IF_FITTED : LIKE_IF_NAMED;
}

void forms_measure_screw(form_study *study)
{
    profile *form = &study->full_profile;
    if (is_upside_down(form, study->form->envelope.radius)) {
        profile_turn_over(form, &study->shape->mesh);
    }
    screw_outline screw = find_outline(study);
    if (screw.thread.count == 0) {
        return;
    }
    size_match size = measure_fastener(study, &screw);
    double low = form->low + screw.thread.first * profile_step(form);
    double high = form->low + screw.head_level * profile_step(form);
    study->form->neck = (axial_span){form->frame, low, high, greater(screw.neck.radius, screw.thread.radius)};
    if (screw.head_level == form->level_count) {
        study->form->likeness[HARDWARE_SCREW] = judge_headless(study, &screw, size);
        return;
    }
    study->form->likeness[HARDWARE_RIVET] = judge_rivet(study, &screw);

    // Nothing below a screw's thread is wider than it.
    for (int level = 0; level < screw.thread.first; level++) {
        if (form->levels[level].greatest_outer > NARROWEST_HEAD * screw.thread.radius) {
            return;
        }
    }
    study->form->likeness[HARDWARE_SCREW] = judge_headed(study, &screw, size);
}
