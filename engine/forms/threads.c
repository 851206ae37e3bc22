// Finding modelled threads. Sloping faces round an axis mark where one may be. Sections through that axis
// then show teeth, and the teeth of a thread lie on a lattice: evenly spaced along the axis, and advancing
// evenly round it by a whole number of spaces in a turn.

#include "forms/threads.h"

#include "forms/profile.h"
#include "forms/sizes.h"

enum {
    SECTORS = 16,
    MOST_STARTS = 4,
    MOST_LEVELS = 20000,
    LEVELS_IN_A_RADIUS = 60,
    LEVELS_IN_A_BAND = 8,
    FEWEST_RINGS = 3
};

// A flank's normal has at least this much along the axis, and the flanks that face each way cover at least
// this many turns.
#define FLANK_SLOPE 0.3
#define FEWEST_TURNS 0.8

// As shares of the diameter. A wood screw has the coarsest thread, and an auger's flight is coarser or
// deeper. Rings must have the spacing of a real thread, since bellows and hose tails have rings too.
#define WIDEST_SPACING 0.55
#define DEEPEST_TOOTH 0.22
#define LONGEST_LEAD 1.6
#define WIDEST_RING_SPACING 0.26

// As shares of the spacing. A sharp V is 0.87 deep, and the grooves of a belt pulley are deeper.
#define SHALLOWEST_TOOTH 0.15
#define SHALLOWEST_RING 0.35
#define DEEPEST_RING 0.92
#define OFF_LATTICE 0.12
#define SAME_SPACING 0.008
#define LONGEST_RUN_OUT 2.5
#define WIDEST_GAP 1.6 // between two teeth of one thread

// Two flanks are of one band if their radii overlap by this share. A flank is at most the second share of its
// radius deep.
#define SAME_BAND 0.4
#define DEEPEST_FLANK 0.2

// A band is searched this many of its widths beyond each end. They differ, so that no level falls exactly on
// a face.
#define MARGIN_BELOW 2.03
#define MARGIN_ABOVE 2

// A tooth is deeper than the lesser of these shares of its band's width and of its radius.
#define LEAST_DEPTH_IN_WIDTHS 0.3
#define LEAST_DEPTH_IN_RADII 0.03

// This share of a thread's teeth must lie on its lattice.
#define LEAST_ON_LATTICE 0.75

// As shares of a tooth's depth: how uneven a plain cylinder may be, and how far a corner may be from the
// measured radii.
#define RUN_OUT_SLACK 0.12
#define CORNER_SLACK 0.25

// A surface that is steeper than this against the axis is tapered.
#define LEAST_TAPER 0.2

// A tooth is cut across at these shares of its depth below the crest. The first cut's middle is its place,
// and the second's gives its lean.
static const double tooth_cuts[2] = {0.6, 0.2};

// The radii and heights that some flanks take up, and the area that they show to each end of the axis.
typedef struct flank_band {
    double inner, outer, low, high;
    double facing[2];
} flank_band;

typedef ARRAY(flank_band) band_list;

// Rises are radii on a screw and negated radii in a nut, so that a crest is always the highest.
typedef struct tooth {
    double height; // of its middle, along the axis
    double crest, root;
    double lean; // of its crest from its middle
    int sector;
} tooth;

typedef ARRAY(tooth) tooth_list;

typedef struct tooth_lattice {
    double spacing;
    int starts; // negative for a left hand, and zero for rings
    double crest, root;
    double low, high; // the middles of its first and last teeth
    vec3d centre;     // of its crests, in the profile's frame
} tooth_lattice;

typedef struct thread_search {
    const cad_shape *shape;
    const standards *tables;
    profile form;
    bool internal;
    thread_list threads;
} thread_search;

thread_form thread_reversed(thread_form thread)
{
    thread.origin = vec_add_scaled(thread.origin, thread.axis, thread.length);
    thread.axis = vec_negate(thread.axis);
    return thread;
}

// ---- Where to look ----

// The range of radii and heights that a face's sloping triangles cover. Radii are squared until the end.
static flank_band band_of_face(const mesh *surface, const mesh_face *face, const round_axis *axis)
{
    flank_band band = {INFINITY, 0, INFINITY, -INFINITY, {0, 0}};
    for (int t = face->first_triangle; t < face->first_triangle + face->triangle_count; t++) {
        vec3d area = mesh_area_vector(surface, t);
        double along = vec_dot(area, axis->direction);
        if (along * along <= FLANK_SLOPE * FLANK_SLOPE * vec_dot(area, area)) {
            continue;
        }
        band.facing[along > 0] += fabs(along) / 2;
        for (int corner = 0; corner < 3; corner++) {
            vec3d offset = vec_sub(mesh_corner(surface, t, corner), axis->point);
            double height = vec_dot(offset, axis->direction);
            double square = vec_dot(offset, offset) - height * height;
            band = (flank_band){lesser(band.inner, square),
                                greater(band.outer, square),
                                lesser(band.low, height),
                                greater(band.high, height),
                                {band.facing[0], band.facing[1]}};
        }
    }
    band.inner = sqrt(greater(band.inner, 0));
    band.outer = sqrt(band.outer);
    return band;
}

// Flanks of about the same radii make one band. Wider faces, such as countersinks, make bands of their own.
static band_list list_bands(const cad_shape *shape, const round_axis *axis)
{
    band_list bands = {0};
    for (int i = 0; i < axis->faces.count; i++) {
        const mesh_face *face = &shape->mesh.faces.items[axis->faces.items[i]];
        if (face->surface >= 0 && shape->surfaces.items[face->surface].type == CM_CYLINDER) {
            continue;
        }
        flank_band face_band = band_of_face(&shape->mesh, face, axis);
        if (face_band.outer <= face_band.inner) {
            continue;
        }
        flank_band *band = bands.items;
        for (; band < bands.items + bands.count; band++) {
            double overlap = lesser(band->outer, face_band.outer) - greater(band->inner, face_band.inner);
            if (overlap > SAME_BAND * greater(band->outer - band->inner, face_band.outer - face_band.inner)) {
                break;
            }
        }
        if (band == bands.items + bands.count) {
            PUSH(bands, face_band);
            continue;
        }
        *band = (flank_band){lesser(band->inner, face_band.inner),
                             greater(band->outer, face_band.outer),
                             lesser(band->low, face_band.low),
                             greater(band->high, face_band.high),
                             {band->facing[0] + face_band.facing[0], band->facing[1] + face_band.facing[1]}};
    }
    return bands;
}

// A band that takes in a chamfer is wider than its thread, so the area of a turn is taken from no more than
// a thread's depth.
static bool may_hold_thread(const flank_band *band)
{
    double depth = lesser(band->outer - band->inner, DEEPEST_FLANK * band->outer);
    double one_turn = PI * (band->inner + band->outer) * depth;
    return lesser(band->facing[0], band->facing[1]) > FEWEST_TURNS * one_turn && band->high > band->low;
}

// ---- Teeth ----

// NAN where the ray meets no surface of the kind that is looked for.
static double rise_at(const thread_search *search, int level, int sector)
{
    profile_cell cell = profile_at(&search->form, level, sector);
    double radius = search->internal ? cell.inner : cell.outer;
    if (radius == 0) {
        return NAN;
    }
    return search->internal ? -radius : radius;
}

// The level, with its fraction, at which a flank comes down to a rise.
static double flank_crossing(const thread_search *search, int sector, int peak, int way, double rise)
{
    int level = peak;
    while (rise_at(search, level + way, sector) > rise) {
        level += way;
    }
    double above = rise_at(search, level, sector);
    return level + way * (above - rise) / (above - rise_at(search, level + way, sector));
}

// `turns` are the levels of a valley, a peak and the next valley.
static tooth measure_tooth(const thread_search *search, int sector, const int turns[3])
{
    double crest = rise_at(search, turns[1], sector);
    double valleys[2] = {rise_at(search, turns[0], sector), rise_at(search, turns[2], sector)};
    double depth = crest - greater(valleys[0], valleys[1]);
    double middles[2];
    for (int i = 0; i < 2; i++) {
        double rise = crest - depth * tooth_cuts[i];
        middles[i] = (flank_crossing(search, sector, turns[1], -1, rise) +
                      flank_crossing(search, sector, turns[1], 1, rise)) /
                     2;
    }
    return (tooth){profile_height(&search->form, middles[0]), crest, crest - depth,
                   (middles[1] - middles[0]) * profile_step(&search->form), sector};
}

// Peaks are found with hysteresis, so that the facets of a mesh make none.
static void find_teeth(const thread_search *search, int sector, double least_depth, tooth_list *teeth)
{
    int turns[3] = {-1, -1, -1};
    for (int level = 0; level <= search->form.level_count; level++) {
        double rise = NAN;
        if (level < search->form.level_count) {
            rise = rise_at(search, level, sector);
        }
        if (turns[2] >= 0 && (isnan(rise) || rise > rise_at(search, turns[2], sector) + least_depth)) {
            PUSH(*teeth, measure_tooth(search, sector, turns));
            turns[0] = turns[2];
            turns[1] = turns[2] = -1;
        }
        if (isnan(rise)) {
            turns[0] = turns[1] = -1;
        } else if (turns[2] >= 0) {
            if (rise < rise_at(search, turns[2], sector)) {
                turns[2] = level;
            }
        } else if (turns[1] >= 0 && rise < rise_at(search, turns[1], sector) - least_depth) {
            turns[2] = level;
        } else if (turns[1] >= 0) {
            if (rise > rise_at(search, turns[1], sector)) {
                turns[1] = level;
            }
        } else if (turns[0] < 0 || rise <= rise_at(search, turns[0], sector)) {
            turns[0] = level;
        } else if (rise > rise_at(search, turns[0], sector) + least_depth) {
            turns[1] = level;
        }
    }
}

static int lowest_first(const void *a, const void *b)
{
    const tooth *first = a;
    const tooth *second = b;
    if (first->height == second->height) {
        return first->sector - second->sector;
    }
    return first->height < second->height ? -1 : 1;
}

// ---- The lattice ----

// The teeth are in order of height.
static double median_spacing(const tooth *teeth, int count)
{
    double last[SECTORS];
    bool seen[SECTORS] = {false};
    double *gaps = NEW(double, count);
    int gap_count = 0;
    for (const tooth *next = teeth; next < teeth + count; next++) {
        if (seen[next->sector]) {
            gaps[gap_count++] = next->height - last[next->sector];
        }
        seen[next->sector] = true;
        last[next->sector] = next->height;
    }
    double median = profile_median(gaps, gap_count);
    free(gaps);
    return median;
}

// Numbers the teeth by their places on a lattice, each from the last one that fitted, so that a small error
// in the spacing does not add up along a long screw. A tooth that is off the lattice gets NAN. Returns how
// many fit.
static int place_teeth(const tooth *teeth, int count, const tooth_lattice *lattice, double *out_places)
{
    int middle = count / 2;
    int fitted_count = 1;
    out_places[middle] = 0;
    for (int way = -1; way <= 1; way += 2) {
        int last = middle;
        for (int i = middle + way; i >= 0 && i < count; i += way) {
            double advance = (double)lattice->starts * (teeth[i].sector - teeth[last].sector) / SECTORS;
            double spaces = (teeth[i].height - teeth[last].height) / lattice->spacing - advance;
            out_places[i] = NAN;
            if (fabs(spaces - round(spaces)) < OFF_LATTICE / 2) {
                out_places[i] = out_places[last] + advance + round(spaces);
                last = i;
                fitted_count++;
            }
        }
    }
    return fitted_count;
}

// Least squares through the teeth that fit gives the spacing, and the first harmonic of their crests gives
// the true centre. Returns false unless they are spread all round.
static bool refine_lattice(const thread_search *search, const tooth *teeth, int count, const double *places,
                           tooth_lattice *lattice)
{
    struct {
        double count, places, heights, squares, products;
    } sums = {0};

    double crests[SECTORS] = {0};
    int counts[SECTORS] = {0};
    for (int i = 0; i < count; i++) {
        if (isnan(places[i])) {
            continue;
        }
        sums.count++;
        sums.places += places[i];
        sums.heights += teeth[i].height;
        sums.squares += places[i] * places[i];
        sums.products += places[i] * teeth[i].height;
        int sector = teeth[i].sector;
        if (counts[sector] == 0 || teeth[i].crest > crests[sector]) {
            crests[sector] = teeth[i].crest;
        }
        counts[sector]++;
        lattice->low = lesser(lattice->low, teeth[i].height);
        lattice->high = greater(lattice->high, teeth[i].height);
    }

    // In a short thread, the teeth that a countersink cuts into pull the fit away from the median spacing.
    double spacing = (sums.count * sums.products - sums.places * sums.heights) /
                     (sums.count * sums.squares - sums.places * sums.places);
    if (fabs(spacing - lattice->spacing) < SAME_SPACING * lattice->spacing) {
        lattice->spacing = spacing;
    }
    int covered_count = 0;
    for (int sector = 0; sector < SECTORS; sector++) {
        double angle = profile_angle(&search->form, sector);
        covered_count += counts[sector] > 0;
        lattice->centre = vec_add_scaled(lattice->centre, vec(cos(angle), sin(angle), 0),
                                         2 * fabs(crests[sector]) / SECTORS);
    }
    if (covered_count < SECTORS) {
        lattice->centre = vec(0, 0, 0);
    }
    return 2 * covered_count > SECTORS && lattice->spacing > 0;
}

static bool has_thread_proportions(const tooth_lattice *lattice, double lean, int tooth_count)
{
    double diameter = 2 * greater(fabs(lattice->crest), fabs(lattice->root));
    double depth = lattice->crest - lattice->root;
    if (lattice->starts == 0) {
        return tooth_count >= FEWEST_RINGS * (SECTORS - 2) &&
               lattice->spacing <= WIDEST_RING_SPACING * diameter &&
               depth >= SHALLOWEST_RING * lattice->spacing && depth <= DEEPEST_RING * lattice->spacing &&
               lean < OFF_LATTICE / 2 * lattice->spacing;
    }
    return tooth_count > SECTORS && lattice->spacing <= WIDEST_SPACING * diameter &&
           depth <= DEEPEST_TOOTH * diameter && depth >= SHALLOWEST_TOOTH * lattice->spacing &&
           abs(lattice->starts) * lattice->spacing <= LONGEST_LEAD * diameter;
}

// A fit by consensus: each number of starts is tried, in either hand, and the one that puts most teeth on the
// lattice wins. Medians give the rest, so that the broken teeth at the ends do no harm.
static bool fit_lattice(const thread_search *search, const tooth *teeth, int count,
                        tooth_lattice *out_lattice)
{
    tooth_lattice trial = {.spacing = median_spacing(teeth, count), .low = INFINITY, .high = -INFINITY};
    if (trial.spacing <= 0) {
        return false;
    }
    double *values = NEW(double, count);
    double medians[3];
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < count; i++) {
            values[i] = ((double[]){teeth[i].crest, teeth[i].root, teeth[i].lean})[k];
        }
        medians[k] = profile_median(values, count);
    }
    trial.crest = medians[0];
    trial.root = medians[1];
    int most = 0;
    for (trial.starts = -MOST_STARTS; trial.starts <= MOST_STARTS; trial.starts++) {
        int fitted_count = place_teeth(teeth, count, &trial, values);
        if (fitted_count > most) {
            most = fitted_count;
            *out_lattice = trial;
        }
    }
    bool fits = most >= LEAST_ON_LATTICE * count && place_teeth(teeth, count, out_lattice, values) == most &&
                refine_lattice(search, teeth, count, values, out_lattice) &&
                has_thread_proportions(out_lattice, fabs(medians[2]), most);
    free(values);
    return fits;
}

// ---- From a lattice to a thread ----

// The least and greatest rise at a level. Returns false if it shows no surface.
static bool rises_at_level(const thread_search *search, int level, double out_rises[2])
{
    out_rises[0] = INFINITY;
    out_rises[1] = -INFINITY;
    for (int sector = 0; sector < SECTORS && level >= 0 && level < search->form.level_count; sector++) {
        double rise = rise_at(search, level, sector);
        if (!isnan(rise)) {
            out_rises[0] = lesser(out_rises[0], rise);
            out_rises[1] = greater(out_rises[1], rise);
        }
    }
    return out_rises[0] <= out_rises[1];
}

// Beyond its last whole tooth a thread goes on for as long as its surface is grooved or tapered. It stops
// short of a plain cylinder, and of anything that stands above its crests.
static double thread_end(const thread_search *search, const tooth_lattice *lattice, int way)
{
    const profile *form = &search->form;
    double step = profile_step(form);
    double slack = RUN_OUT_SLACK * (lattice->crest - lattice->root);
    double last_tooth = way < 0 ? lattice->low : lattice->high;
    int start = (int)((last_tooth - form->low) / step);
    int reach = (int)(LONGEST_RUN_OUT * lattice->spacing / step);
    int last = start;
    double before = lattice->crest;
    double rises[2];
    for (int i = 1; i <= reach && rises_at_level(search, start + way * i, rises) &&
                    rises[1] < lattice->crest + 2 * slack;
         i++) {
        bool is_plain = rises[1] - rises[0] < slack && fabs(rises[1] - before) < LEAST_TAPER * step;
        if (!is_plain || i * step < lattice->spacing / 2) {
            last = start + way * i;
        }
        before = rises[1];
    }
    double heights[2] = {profile_height(form, last), profile_height(form, last + way)};
    return profile_corner_toward(form, &search->shape->mesh, heights,
                                 (double[]){form->nearest, form->farthest});
}

// The band is that of the true surface, which the corners of the mesh lie on.
static void measure_radii(const mesh *surface, const tooth_lattice *lattice, const profile *form,
                          thread_form *thread)
{
    double slack = CORNER_SLACK * (lattice->crest - lattice->root) + vec_length(lattice->centre);
    double inner = lesser(fabs(lattice->crest), fabs(lattice->root));
    double outer = greater(fabs(lattice->crest), fabs(lattice->root));
    double start = pose_unapply(form->frame, thread->origin).z;
    thread->inner_radius = inner;
    thread->outer_radius = outer;
    for (int i = 0; i < surface->vertices.count; i++) {
        vec3d offset = vec_sub(surface->vertices.items[i].position, thread->origin);
        double height = start + vec_dot(offset, thread->axis);
        double radius = vec_length(vec_across(offset, thread->axis));
        if (height >= lattice->low && height <= lattice->high && radius > inner - slack &&
            radius < outer + slack) {
            thread->inner_radius = lesser(thread->inner_radius, radius);
            thread->outer_radius = greater(thread->outer_radius, radius);
        }
    }
}

static bool is_known(const thread_list *known_threads, const thread_form *thread)
{
    vec3d middle = vec_add_scaled(thread->origin, thread->axis, thread->length / 2);
    for (const thread_form *other = known_threads->items; other < known_threads->items + known_threads->count;
         other++) {
        vec3d offset = vec_sub(middle, other->origin);
        double along = vec_dot(offset, other->axis);
        if (other->internal == thread->internal && along > 0 && along < other->length &&
            vec_length(vec_across(offset, other->axis)) < other->inner_radius / 2 &&
            thread->inner_radius < other->outer_radius && thread->outer_radius > other->inner_radius) {
            return true;
        }
    }
    return false;
}

static void add_thread(thread_search *search, const tooth_lattice *lattice, bool has_exact_axis)
{
    double low = thread_end(search, lattice, -1);
    vec3d centre = has_exact_axis ? vec(0, 0, 0) : lattice->centre;
    thread_form thread = {.origin = pose_apply(search->form.frame, vec(centre.x, centre.y, low)),
                          .axis = quat_rotate(search->form.frame.rotation, vec_axis(2)),
                          .length = thread_end(search, lattice, 1) - low,
                          .hand = lattice->starts < 0 ? -1 : 1,
                          .internal = search->internal,
                          .modelled = true};
    measure_radii(&search->shape->mesh, lattice, &search->form, &thread);
    size_clues clues = {
        .drawn_diameter = 2 * thread.outer_radius, .pitch = lattice->spacing, .internal = thread.internal};
    size_match size = size_best_match(clues, search->tables);
    thread.diameter = size.diameter;
    thread.pitch = size.pitch * greater(abs(lattice->starts), 1);
    if (!is_known(&search->threads, &thread)) {
        PUSH(search->threads, thread);
    }
}

// A gap in the teeth parts two threads, such as those at the two ends of a stud.
static void search_side(thread_search *search, double least_depth, bool has_exact_axis)
{
    tooth_list teeth = {0};
    for (int sector = 0; sector < SECTORS; sector++) {
        find_teeth(search, sector, least_depth, &teeth);
    }
    if (teeth.count > SECTORS) {
        qsort(teeth.items, (size_t)teeth.count, sizeof *teeth.items, lowest_first);
        double widest_gap = WIDEST_GAP * median_spacing(teeth.items, teeth.count);
        for (int first = 0, end = 1; end <= teeth.count; end++) {
            if (end < teeth.count && teeth.items[end].height - teeth.items[end - 1].height < widest_gap) {
                continue;
            }
            tooth_lattice lattice = {0};
            if (fit_lattice(search, teeth.items + first, end - first, &lattice)) {
                add_thread(search, &lattice, has_exact_axis);
            }
            first = end;
        }
    }
    free(teeth.items);
}

static void search_band(thread_search *search, const round_axis *axis, const flank_band *band)
{
    double width = band->outer - band->inner;
    double step = lesser(band->outer / LEVELS_IN_A_RADIUS, width / LEVELS_IN_A_BAND);
    search->form = (profile){.frame = pose_along(axis->point, axis->direction),
                             .low = band->low - MARGIN_BELOW * width,
                             .high = band->high + MARGIN_ABOVE * width,
                             .nearest = greater(band->inner - width, 0),
                             .farthest = band->outer + width,
                             .sector_count = SECTORS};
    search->form.level_count = (int)lesser((search->form.high - search->form.low) / step, MOST_LEVELS);
    profile_measure(&search->form, &search->shape->mesh);
    for (int side = 0; side < 2; side++) {
        search->internal = side;
        search_side(search, lesser(LEAST_DEPTH_IN_WIDTHS * width, LEAST_DEPTH_IN_RADII * band->outer),
                    axis->is_exact);
    }
    profile_free(&search->form);
}

thread_list threads_find_modelled(const cad_shape *shape, const shape_axes *axes, const standards *tables)
{
    thread_search search = {.shape = shape, .tables = tables};
    for (const round_axis *axis = axes->all.items; axis < axes->all.items + axes->all.count; axis++) {
        band_list bands = list_bands(shape, axis);
        for (int i = 0; i < bands.count; i++) {
            if (may_hold_thread(&bands.items[i])) {
                search_band(&search, axis, &bands.items[i]);
            }
        }
        free(bands.items);
    }
    return search.threads;
}
