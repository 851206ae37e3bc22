// A shape as hardware with a hole in it: a nut, an insert, a washer, a retaining ring, a bearing or a seal.

#include "forms/drives.h"
#include "forms/measuring.h"
#include "forms/sizes.h"

// One level in ten at each end may be a chamfer, and is not judged. A part is knurled if more than one level
// in eight is.
#define CHAMFER_DIVISOR 10
#define KNURL_DIVISOR 8

// Least radius over greatest, at one level. A knurl or a toothed washer is only roughly round.
#define ROUND 0.96
#define ROUGHLY_ROUND 0.78

// As multiples of the thread's diameter.
#define NARROWEST_NUT 1.3
#define WIDEST_NUT 2.35
#define THINNEST_NUT 0.25
#define TALLEST_CERTAIN_NUT 1.45 // a short standoff is a little taller
#define TALLEST_NUT 1.7
#define WIDEST_NAMED_NUT 9.0
#define TALLEST_NAMED_NUT 5.0
#define NARROWEST_INSERT 1.1
#define WIDEST_INSERT 2.4
#define SHORTEST_INSERT 0.5
#define LONGEST_INSERT 4.0

// As multiples of the bore's diameter.
#define THICKEST_WASHER 0.42
#define NARROWEST_WASHER 1.2
#define WIDEST_WASHER 4.5
#define WIDEST_CIRCLIP 2.7 // over the lugs of the smallest
#define WIDEST_RETAINING_RING 4.0

// As a share of the outer diameter.
#define THICKEST_RETAINING_RING 0.14

// In millimetres.
#define NARROWEST_BORE 1.0
#define LARGEST_INSERT 20.0
#define WIDEST_LUG_HOLE 3.1
#define THICKEST_CLOSED_RING 3.0
#define SAME_DIMENSION 0.06

// A nut has a flange at the end that is this many times as wide as the other.
#define LEAST_FLANGE 1.03

// Nothing wider than this is an insert, whatever its name.
#define WIDEST_NAMED_INSERT (1.3 * WIDEST_INSERT)

// A bearing may be off its listed size by this share of its diameter, beyond rounding.
#define BEARING_SIZE_SHARE 0.002

// A groove between a bearing's rings is at least this many times as wide as its bore.
#define CLEAR_OF_THE_BORE 1.1

// The bore, outer diameter and width of common deep-groove ball bearings, after ISO 15, and then of
// linear ball bushings.
static const float bearing_sizes[][3] = {
    {3, 7, 3},    {3, 8, 4},    {3, 10, 4},   {4, 8, 3},    {4, 9, 4},    {4, 11, 4},   {4, 13, 5},
    {5, 8, 2.5F}, {5, 10, 4},   {5, 11, 5},   {5, 13, 4},   {5, 16, 5},   {6, 13, 5},   {6, 17, 6},
    {6, 19, 6},   {7, 22, 7},   {8, 16, 5},   {8, 19, 6},   {8, 22, 7},   {10, 15, 4},  {10, 19, 5},
    {10, 22, 6},  {10, 26, 8},  {10, 30, 9},  {12, 21, 5},  {12, 24, 6},  {12, 28, 8},  {12, 32, 10},
    {15, 24, 5},  {15, 28, 7},  {15, 32, 9},  {15, 35, 11}, {17, 26, 5},  {17, 35, 10}, {17, 40, 12},
    {20, 32, 7},  {20, 42, 12}, {20, 47, 14}, {25, 32, 4},  {25, 37, 7},  {25, 47, 12}, {25, 52, 15},
    {30, 42, 7},  {30, 55, 13}, {30, 62, 16}, {35, 62, 14}, {35, 72, 17}, {40, 68, 15}, {40, 80, 18},
    {45, 85, 19}, {50, 80, 16}, {50, 90, 20}, {6, 12, 19},  {8, 15, 24},  {8, 15, 45},  {10, 19, 29},
    {12, 21, 30}, {16, 28, 37}, {20, 32, 42}};

static double widest_radius(const profile *form, int from, int end)
{
    double radius = 0;
    for (int level = from; level < end; level++) {
        radius = greater(radius, form->levels[level].greatest_outer);
    }
    return radius;
}

// The usual radius of a round hole along at least half of the axis, and the stretch that it takes.
static axial_span find_hole(const form_study *study, const profile *form, const thread_form *thread)
{
    double *radii = NEW(double, form->level_count);
    int count = 0;
    int first = 0;
    int last = 0;
    for (int level = 0; level < form->level_count; level++) {
        const profile_level *ring = &form->levels[level];
        bool is_round =
            ring->least_inner > ROUND * ring->greatest_inner && ring->rays_met == form->sector_count;
        if (ring->least_inner > 0 && (is_round || thread)) {
            if (count == 0) {
                first = level;
            }
            last = level;
            radii[count++] = ring->greatest_inner;
        }
    }
    axial_span hole = {form->frame, form->low + first * profile_step(form),
                       form->low + (last + 1) * profile_step(form), 0};
    if (2 * count >= form->level_count) {
        // The lower third is taken, since chamfers, a counterbore and a locking ring's seat are all wider.
        profile_median(radii, count);
        hole.radius = forms_exact_radius(study->shape, form, radii[count / 3], true);
    }
    free(radii);
    return hole;
}

static likeness judge_nut(const profile *form, const fastener *target, size_match size, bool is_modelled)
{
    double height = (form->high - form->low) / target->diameter;
    double width = target->size / target->diameter;
    if (2 * target->head_radius > WIDEST_NAMED_NUT * target->diameter || height > TALLEST_NAMED_NUT) {
        return UNLIKE;
    }
    bool has_proportions = width >= NARROWEST_NUT && width <= WIDEST_NUT && height >= THINNEST_NUT &&
                           height <= TALLEST_NUT && target->head_radius < target->size;
    if (target->drive == NO_DRIVE || !has_proportions || !(size.is_listed || is_modelled)) {
        return LIKE_IF_NAMED;
    }
    bool is_standard = size.drive_agrees && is_modelled;
    if (target->drive == HEX_DRIVE) {
        is_standard = size.drive_agrees || is_modelled;
    }
    return is_standard && height <= TALLEST_CERTAIN_NUT ? LIKE_FOR_CERTAIN : LIKE_IF_FITTED;
}

void forms_measure_nut(form_study *study, profile *form)
{
    const thread_form *thread = forms_thread_on_axis(study, form, true);
    if (2 * find_hole(study, form, thread).radius < NARROWEST_BORE) {
        return;
    }

    // A tool comes from the end that is away from a flange, and toward a dome or a locking collar.
    int third = form->level_count / 3;
    double bottom = widest_radius(form, 0, third);
    if (widest_radius(form, form->level_count - third, form->level_count) > LEAST_FLANGE * bottom) {
        profile_turn_over(form, &study->shape->mesh);
    }
    axial_span hole = find_hole(study, form, thread);
    study->form->hole = hole;
    fastener *target = &study->hardware->as_nut;
    *target = (fastener){.kind = NUT_FASTENER,
                         .depth = form->high - form->low,
                         .head_radius = widest_radius(form, 0, form->level_count),
                         .head = pose_mul(form->frame, pose_at(vec(0, 0, form->high)))};
    drives_find_flats(study->shape, form, 0, target);
    size_clues clues = {.drawn_diameter = 2 * hole.radius,
                        .named_diameter = study->named_diameter,
                        .flats = target->size,
                        .internal = true};
    size_match size = size_best_match(clues, study->tables);
    fastener_set_thread(target, thread, size, study->tables);
    if (!thread) {
        study->hardware->bore = forms_plain_thread(hole, target);
    }
    study->form->likeness[HARDWARE_NUT] = judge_nut(form, target, size, thread);
}

// How the outside of a shape varies, away from the chamfers at its ends.
typedef struct outer_texture {
    double roundness; // the least, at any level
    bool is_knurled, is_waisted;
    int open_sectors; // in which no level has material
} outer_texture;

static outer_texture measure_texture(const profile *form)
{
    outer_texture texture = {.roundness = 1};
    int knurled_levels = 0;
    int chamfer_levels = form->level_count / CHAMFER_DIVISOR;
    for (int level = chamfer_levels; level < form->level_count - chamfer_levels; level++) {
        const profile_level *ring = &form->levels[level];
        double roundness = ring->rays_met > 0 ? ring->least_outer / ring->greatest_outer : 0;
        double radius_beside =
            lesser(widest_radius(form, 0, level), widest_radius(form, level + 1, form->level_count));
        texture.roundness = lesser(texture.roundness, roundness);
        if (ring->greatest_outer < ROUND * radius_beside) {
            texture.is_waisted = true;
        }
        if (roundness < ROUND && roundness > ROUGHLY_ROUND) {
            int order = drives_outer_outline(form, level).order;
            knurled_levels += order == 0 || order > 6;
        }
    }
    texture.is_knurled = knurled_levels > form->level_count / KNURL_DIVISOR;
    for (int sector = 0; sector < form->sector_count; sector++) {
        int level = 0;
        while (level < form->level_count && profile_at(form, level, sector).outer == 0) {
            level++;
        }
        texture.open_sectors += level == form->level_count;
    }
    return texture;
}

static likeness judge_insert(const form_study *study, outer_texture texture)
{
    const fastener *as_nut = &study->hardware->as_nut;
    const axial_span *envelope = &study->form->envelope;
    if (!as_nut->kind || as_nut->diameter > LARGEST_INSERT || texture.roundness < ROUGHLY_ROUND) {
        return UNLIKE;
    }
    double width = 2 * envelope->radius / as_nut->diameter;
    double length = (envelope->high - envelope->low) / as_nut->diameter;
    if (width < NARROWEST_INSERT || width > WIDEST_NAMED_INSERT || length < SHORTEST_INSERT ||
        length > LONGEST_INSERT) {
        return UNLIKE;
    }
    if (width > WIDEST_INSERT || as_nut->drive != NO_DRIVE) {
        return LIKE_IF_NAMED;
    }
    bool is_threaded = forms_thread_on_axis(study, &study->full_profile, true);
    return is_threaded && texture.is_knurled && width < 2 ? LIKE_FOR_CERTAIN : LIKE_IF_FITTED;
}

// ISO 7089 and its kin have a bore a little over a thread's size, and are about twice as wide.
static likeness judge_washer(const form_study *study, outer_texture texture)
{
    const shape_form *form = study->form;
    double bore = 2 * form->bore_radius;
    double width = 2 * form->envelope.radius / bore;
    double thickness = (form->envelope.high - form->envelope.low) / bore;
    if (width > WIDEST_WASHER || thickness > 2 * THICKEST_WASHER || texture.open_sectors > 6) {
        return UNLIKE;
    }
    if (width < NARROWEST_WASHER || thickness > THICKEST_WASHER || texture.roundness < ROUGHLY_ROUND ||
        study->hardware->as_nut.drive != NO_DRIVE) {
        return LIKE_IF_NAMED;
    }
    return LIKE_IF_FITTED;
}

bool forms_is_bearing_size(double bore, double diameter, double width)
{
    double tolerance = SAME_DIMENSION + BEARING_SIZE_SHARE * diameter;
    for (int row = 0; row < COUNT_OF(bearing_sizes); row++) {
        const float *size = bearing_sizes[row];
        if (fabs(bore - size[0]) < tolerance && fabs(diameter - size[1]) < tolerance &&
            fabs(width - size[2]) < tolerance) {
            return true;
        }
    }
    return false;
}

// A plain sleeve may have a bearing's size, but it has no grooves in its faces to show the rings.
static likeness judge_bearing(const form_study *study)
{
    const shape_form *form = study->form;

    // It is measured half way along, since one end may have a flange.
    double radius = study->full_profile.levels[study->full_profile.level_count / 2].greatest_outer;
    radius = forms_exact_radius(study->shape, &study->full_profile, radius, false);
    int ring_count = 0;
    for (int i = 0; i < study->shape->surfaces.count; i++) {
        const cm_surface_def *surface = &study->shape->surfaces.items[i];
        ring_count +=
            (surface->type == CM_CYLINDER || surface->type == CM_CONE) && surface->sweep > WHOLE_SWEEP &&
            surface->radius > CLEAR_OF_THE_BORE * form->bore_radius && surface->radius < ROUND * radius;
    }
    double width = form->envelope.high - form->envelope.low;
    if (!forms_is_bearing_size(2 * form->bore_radius, 2 * radius, width)) {
        return LIKE_IF_NAMED;
    }
    return ring_count >= 2 ? LIKE_FOR_CERTAIN : LIKE_IF_FITTED;
}

// The pliers of a circlip go into two small holes, side by side at the gap of a narrow ring.
static bool find_lugs(const form_study *study, vec3d holes[2])
{
    const shape_form *form = study->form;
    int count = 0;
    for (int i = 0; i < study->shape->surfaces.count; i++) {
        const cm_surface_def *hole = &study->shape->surfaces.items[i];
        bool is_bore = hole->radius > ROUND * form->bore_radius; // which a narrow gap leaves almost whole
        if (hole->type == CM_CYLINDER && hole->hollow && hole->sweep > WHOLE_SWEEP && !is_bore) {
            if (count == 2 || 2 * hole->radius > WIDEST_LUG_HOLE) {
                return false;
            }
            holes[count++] = hole->origin;
        }
    }
    return count == 2 && vec_distance(holes[0], holes[1]) < form->envelope.radius &&
           form->envelope.radius < WIDEST_CIRCLIP * form->bore_radius;
}

void forms_measure_ring(form_study *study)
{
    const profile *full_profile = &study->full_profile;
    shape_form *form = study->form;
    form->envelope = (axial_span){full_profile->frame, full_profile->low, full_profile->high,
                                  widest_radius(full_profile, 0, full_profile->level_count)};
    double narrowest = INFINITY;
    for (int level = 0; level < full_profile->level_count; level++) {
        if (full_profile->levels[level].rays_met > 0) {
            narrowest = lesser(narrowest, full_profile->levels[level].least_inner);
        }
    }
    outer_texture texture = measure_texture(full_profile);
    form->is_turned = texture.roundness > ROUND && texture.open_sectors == 0;
    form->is_knurled = texture.is_knurled;
    form->is_textured = texture.is_knurled || texture.is_waisted;
    form->likeness[HARDWARE_INSERT] = judge_insert(study, texture);
    if (narrowest == 0 || isinf(narrowest)) {
        return;
    }
    form->bore_radius = forms_exact_radius(study->shape, full_profile, narrowest, true);
    if (form->hole.radius == 0) {
        form->hole =
            (axial_span){full_profile->frame, full_profile->low, full_profile->high, form->bore_radius};
    }
    form->likeness[HARDWARE_WASHER] = judge_washer(study, texture);
    double thickness = full_profile->high - full_profile->low;
    bool is_thin = thickness <= THICKEST_RETAINING_RING * 2 * form->envelope.radius;
    // One that is drawn without its gap must be thinner than it is wide, which a threaded lock ring is not.
    bool could_spring = texture.open_sectors > 0 || (thickness < form->envelope.radius - form->bore_radius &&
                                                     thickness <= THICKEST_CLOSED_RING);
    if (is_thin && could_spring && form->envelope.radius < WIDEST_RETAINING_RING * form->bore_radius &&
        2 * texture.open_sectors < full_profile->sector_count) {
        vec3d holes[2];
        bool has_lugs = find_lugs(study, holes);
        form->likeness[HARDWARE_RETAINING_RING] = has_lugs ? LIKE_FOR_CERTAIN : LIKE_IF_FITTED;
        forms_measure_circlip(study, has_lugs ? holes : NULL);
    }
    if (texture.roundness > ROUGHLY_ROUND && texture.open_sectors == 0) {
        form->likeness[HARDWARE_BEARING] = judge_bearing(study);
        form->likeness[HARDWARE_SEAL] =
            form->is_turned && thickness < form->envelope.radius ? LIKE_IF_FITTED : LIKE_IF_NAMED;
    }
}
