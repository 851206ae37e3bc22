// Finds cylinders among facets by seeded region growing. An exporter puts its vertices on the true surface,
// so a cylinder is fitted to the vertices of a few facets, and then takes in every neighbour that lies on it.

#include "cad/fitting/facets.h"
#include "cad/fitting/surface_fit.h"

#include <stdlib.h>

// Radians. A facet that reaches farther round from its middle is a flat on the cylinder.
#define WIDEST_HALF_FACET 0.4
#define STEEPEST_TILT 0.3

// A short arc of almost anything is near a cylinder, so one that is only near must go farther round.
#define LEAST_SWEEP 0.4
#define LEAST_ROUGH_SWEEP 2.5

// One end of a true cylinder may run into a shallow cone.
#define MOST_CONTINUED 0.6

// These divide surface_tolerance, to give how far a vertex may be from the fit, and how far if the fit counts
// as exact.
#define NEAR_DIVISOR 2
#define EXACT_DIVISOR 10

enum {
    // Any three facets that are symmetrical lie on a cylinder, so it takes a fourth to tell.
    LEAST_FACETS = 4,

    // Irregular triangles need a large seed to fix an axis; a short fillet has room only for a small one.
    LARGE_SEED = 12,
    SMALL_SEED = 3,
    MOST_REFITS = 12,

    // A seed leaves out a neighbour with over this many times the triangles, which is likely a plane.
    LIKE_IN_TRIANGLES = 4
};

typedef struct cylinder_search {
    faceting *segmentation;
    int_list members;
    ARRAY(mesh_vertex) corners; // of the members, each with its facet's normal
    int *attempts;              // by facet: the last one that it was a member in
    int attempt;
    bool *is_spent; // by facet: it was in a large region that was no cylinder, and starts no other
    cm_surface_def fit;
} cylinder_search;

static vec3d corner_of(const faceting *segmentation, int side)
{
    return mesh_corner(&segmentation->outer.welded_mesh, side / 3, side % 3);
}

static vec3d radial(const cm_surface_def *fit, vec3d point)
{
    return vec_across(vec_sub(point, fit->origin), fit->axis);
}

static bool lies_on_fit(const cylinder_search *search, int candidate)
{
    const facet *piece = &search->segmentation->facets.items[candidate];
    const cm_surface_def *fit = &search->fit;
    vec3d facing = vec_negate_if(vec_unit(vec_across(piece->normal, fit->axis)), fit->hollow);
    bool holds = fabs(vec_dot(piece->normal, fit->axis)) < STEEPEST_TILT;
    for (int i = 0; i < 3 * piece->count && holds; i++) {
        vec3d offset =
            radial(fit, corner_of(search->segmentation, facet_side(search->segmentation, piece, i)));
        holds = fabs(vec_length(offset) - fit->radius) <=
                    search->segmentation->outer.noise + surface_tolerance(fit) / NEAR_DIVISOR &&
                vec_dot(vec_unit(offset), facing) > cos(WIDEST_HALF_FACET);
    }
    return holds;
}

static void take(cylinder_search *search, int member)
{
    search->attempts[member] = search->attempt;
    PUSH(search->members, member);
}

// Breadth first. A seed takes any free neighbour; after that only those on the fit.
static void grow_region(cylinder_search *search, int most, bool on_fit)
{
    const faceting *segmentation = search->segmentation;
    for (int i = 0; i < search->members.count && search->members.count < most; i++) {
        const facet *piece = &segmentation->facets.items[search->members.items[i]];
        for (int k = 0; k < 3 * piece->count && search->members.count < most; k++) {
            int next = faceting_smoothly_across(segmentation, facet_side(segmentation, piece, k));
            if (next < 0 || segmentation->facets.items[next].face >= 0 ||
                search->attempts[next] == search->attempt) {
                continue;
            }
            bool is_like = segmentation->facets.items[next].count <= LIKE_IN_TRIANGLES * (piece->count + 1);
            bool belongs = on_fit ? lies_on_fit(search, next) : is_like;
            if (belongs) {
                take(search, next);
            }
        }
    }
}

// False unless all the members lie on the new fit.
static bool refit(cylinder_search *search)
{
    search->corners.count = 0;
    for (int i = 0; i < search->members.count; i++) {
        const facet *piece = &search->segmentation->facets.items[search->members.items[i]];
        for (int k = 0; k < 3 * piece->count; k++) {
            PUSH(search->corners,
                 (mesh_vertex){corner_of(search->segmentation, facet_side(search->segmentation, piece, k)),
                               piece->normal});
        }
    }
    search->fit = surface_fit_faceted_cylinder(search->corners.items, search->corners.count);
    bool holds = true;
    for (int i = 0; i < search->members.count && holds; i++) {
        holds = lies_on_fit(search, search->members.items[i]);
    }
    return holds;
}

// A narrow band of a ball or a torus fits a cylinder too, but beyond its ends the same curve goes on: facets
// as large as its own, with no crease. Returns the fraction of the ends where that is so.
static double fraction_continued(const cylinder_search *search)
{
    const faceting *segmentation = search->segmentation;
    double end_width = 0;
    double continued_width = 0;
    for (int i = 0; i < search->members.count; i++) {
        const facet *piece = &segmentation->facets.items[search->members.items[i]];
        for (int k = 0; k < 3 * piece->count; k++) {
            int side = facet_side(segmentation, piece, k);
            int beyond = segmentation->outer.across[side];
            if (beyond >= 0 && search->attempts[segmentation->facet_of[beyond]] == search->attempt) {
                continue;
            }
            vec3d run = vec_sub(corner_of(segmentation, side),
                                corner_of(segmentation, side - side % 3 + (side + 1) % 3));
            double width = vec_length(vec_across(run, search->fit.axis));
            int next = faceting_smoothly_across(segmentation, side);
            end_width += width;
            if (next >= 0 && LIKE_IN_AREA * segmentation->facets.items[next].area > piece->area) {
                continued_width += width;
            }
        }
    }
    return continued_width / end_width;
}

static bool is_convincing(const cylinder_search *search)
{
    double area = 0;
    int triangles = 0;
    vec3d facing = {0};
    for (int i = 0; i < search->members.count; i++) {
        const facet *piece = &search->segmentation->facets.items[search->members.items[i]];
        area += piece->area;
        triangles += piece->count;
        facing = vec_add_scaled(facing, piece->normal, piece->area);
    }
    double deviation = 0;
    for (int i = 0; i < search->corners.count; i++) {
        deviation = greater(deviation, fabs(surface_offset(&search->fit, search->corners.items[i].position)));
    }
    bool is_exact =
        deviation <= search->segmentation->outer.noise + surface_tolerance(&search->fit) / EXACT_DIVISOR;
    double sweep = is_exact ? LEAST_SWEEP : LEAST_ROUGH_SWEEP;

    // The mean normal of an arc shortens as the arc grows: its length is sin(x) / x of half the sweep.
    bool turns = vec_length(facing) < area * sin(sweep / 2) / (sweep / 2);
    return search->members.count >= LEAST_FACETS && triangles >= 2 * LEAST_FACETS && turns &&
           fraction_continued(search) <= MOST_CONTINUED;
}

static bool grow_from(cylinder_search *search, int seed, int seed_size)
{
    search->attempt++;
    search->members.count = 0;
    take(search, seed);
    grow_region(search, seed_size, false);
    bool holds = search->members.count == seed_size && refit(search);
    for (int i = 0, before = 0; holds && i < MOST_REFITS && search->members.count > before; i++) {
        before = search->members.count;
        grow_region(search, search->segmentation->facets.count, true);
        if (search->members.count > before) {
            // The new members lie on the old fit, so that stands if a better one leaves any out.
            cm_surface_def old_fit = search->fit;
            if (!refit(search)) {
                search->fit = old_fit;
            }
        }
    }
    holds = holds && is_convincing(search);
    for (int i = 0; i < search->members.count && !holds && search->members.count > 2 * LARGE_SEED; i++) {
        search->is_spent[search->members.items[i]] = true;
    }
    return holds;
}

void faceting_find_cylinders(faceting *segmentation)
{
    cylinder_search search = {.segmentation = segmentation,
                              .attempts = NEW(int, segmentation->facets.count),
                              .is_spent = NEW(bool, segmentation->facets.count)};
    const int seed_sizes[] = {LARGE_SEED, SMALL_SEED};
    for (int pass = 0; pass < COUNT_OF(seed_sizes); pass++) {
        for (int seed = 0; seed < segmentation->facets.count; seed++) {
            if (segmentation->facets.items[seed].face < 0 && !search.is_spent[seed] &&
                grow_from(&search, seed, seed_sizes[pass])) {
                faceting_add_face(segmentation, search.members, search.fit);
                search.members = (int_list){0};
            }
        }
    }
    free(search.members.items);
    free(search.corners.items);
    free(search.attempts);
    free(search.is_spent);
}
