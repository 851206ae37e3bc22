// Cylinders among facets. An exporter puts its vertices on the true surface, so a cylinder is fitted to the
// vertices of a few facets, and then takes in every neighbour that lies on it.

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

enum {
    // Any three facets that are symmetrical lie on a cylinder, so it takes a fourth to tell.
    LEAST_FACETS = 4,

    // Irregular triangles need a large seed to fix an axis; a short fillet has room only for a small one.
    LARGE_SEED = 12,
    SMALL_SEED = 3,
    MOST_REFITS = 12
};

typedef struct search {
    faceting *all;
    int_list members;
    ARRAY(mesh_vertex) corners; // of the members, each with its facet's normal
    int *attempts;              // by facet: the last one that it was a member in
    int attempt;
    bool *spent; // by facet: it was in a large region that was no cylinder, and starts no other
    cm_surface_def fit;
} search;

static vec3d corner_of(const faceting *all, int side)
{
    return mesh_corner(&all->outer.joined, side / 3, side % 3);
}

static vec3d radial(const cm_surface_def *fit, vec3d point)
{
    return vec_across(vec_sub(point, fit->origin), fit->axis);
}

static bool lies_on_fit(const search *hunt, int tried)
{
    const facet *flat = &hunt->all->facets.items[tried];
    const cm_surface_def *fit = &hunt->fit;
    vec3d facing = vec_scale(vec_unit(vec_across(flat->normal, fit->axis)), fit->hollow ? -1 : 1);
    bool holds = fabs(vec_dot(flat->normal, fit->axis)) < STEEPEST_TILT;
    for (int i = 0; i < 3 * flat->count && holds; i++) {
        vec3d offset = radial(fit, corner_of(hunt->all, facet_side(hunt->all, flat, i)));
        holds =
            fabs(vec_length(offset) - fit->radius) <= hunt->all->outer.noise + surface_tolerance(fit) / 2 &&
            vec_dot(vec_unit(offset), facing) > cos(WIDEST_HALF_FACET);
    }
    return holds;
}

static void take(search *hunt, int taken)
{
    hunt->attempts[taken] = hunt->attempt;
    PUSH(hunt->members, taken);
}

// Breadth first. A seed takes any free neighbour; after that only those on the fit.
static void spread(search *hunt, int most, bool on_fit)
{
    const faceting *all = hunt->all;
    for (int i = 0; i < hunt->members.count && hunt->members.count < most; i++) {
        const facet *flat = &all->facets.items[hunt->members.items[i]];
        for (int k = 0; k < 3 * flat->count && hunt->members.count < most; k++) {
            int next = faceting_smoothly_across(all, facet_side(all, flat, k));
            if (next >= 0 && all->facets.items[next].face < 0 && hunt->attempts[next] != hunt->attempt &&
                (on_fit ? lies_on_fit(hunt, next) : all->facets.items[next].count <= 4 * flat->count + 4)) {
                take(hunt, next);
            }
        }
    }
}

// False unless all the members lie on the new fit.
static bool refit(search *hunt)
{
    hunt->corners.count = 0;
    for (int i = 0; i < hunt->members.count; i++) {
        const facet *flat = &hunt->all->facets.items[hunt->members.items[i]];
        for (int k = 0; k < 3 * flat->count; k++) {
            PUSH(hunt->corners,
                 (mesh_vertex){corner_of(hunt->all, facet_side(hunt->all, flat, k)), flat->normal});
        }
    }
    hunt->fit = surface_fit_faceted_cylinder(hunt->corners.items, hunt->corners.count);
    bool holds = true;
    for (int i = 0; i < hunt->members.count && holds; i++) {
        holds = lies_on_fit(hunt, hunt->members.items[i]);
    }
    return holds;
}

// A narrow band of a ball or a torus fits a cylinder too, but beyond its ends the same curve goes on: facets
// as large as its own, with no crease. Returns the share of the ends where that is so.
static double share_continued(const search *hunt)
{
    const faceting *all = hunt->all;
    double ends = 0;
    double continued = 0;
    for (int i = 0; i < hunt->members.count; i++) {
        const facet *flat = &all->facets.items[hunt->members.items[i]];
        for (int k = 0; k < 3 * flat->count; k++) {
            int side = facet_side(all, flat, k);
            int beyond = all->outer.across[side];
            if (beyond >= 0 && hunt->attempts[all->facet_of[beyond]] == hunt->attempt) {
                continue;
            }
            vec3d run = vec_sub(corner_of(all, side), corner_of(all, side - side % 3 + (side + 1) % 3));
            double width = vec_length(vec_across(run, hunt->fit.axis));
            int next = faceting_smoothly_across(all, side);
            ends += width;
            continued += next >= 0 && LIKE_IN_AREA * all->facets.items[next].area > flat->area ? width : 0;
        }
    }
    return continued / ends;
}

static bool is_convincing(const search *hunt)
{
    double area = 0;
    int triangles = 0;
    vec3d facing = {0};
    for (int i = 0; i < hunt->members.count; i++) {
        const facet *flat = &hunt->all->facets.items[hunt->members.items[i]];
        area += flat->area;
        triangles += flat->count;
        facing = vec_add_scaled(facing, flat->normal, flat->area);
    }
    double stray = 0;
    for (int i = 0; i < hunt->corners.count; i++) {
        stray = greater(stray, fabs(surface_offset(&hunt->fit, hunt->corners.items[i].position)));
    }
    double sweep = stray <= hunt->all->outer.noise + surface_tolerance(&hunt->fit) / 10 ? LEAST_SWEEP
                                                                                        : LEAST_ROUGH_SWEEP;
    bool turns = vec_length(facing) < area * sin(sweep / 2) / (sweep / 2);
    return hunt->members.count >= LEAST_FACETS && triangles >= 2 * LEAST_FACETS && turns &&
           share_continued(hunt) <= MOST_CONTINUED;
}

static bool grow_from(search *hunt, int seed, int seed_size)
{
    hunt->attempt++;
    hunt->members.count = 0;
    take(hunt, seed);
    spread(hunt, seed_size, false);
    bool holds = hunt->members.count == seed_size && refit(hunt);
    for (int i = 0, before = 0; holds && i < MOST_REFITS && hunt->members.count > before; i++) {
        before = hunt->members.count;
        spread(hunt, hunt->all->facets.count, true);
        if (hunt->members.count > before) {
            // The new members lie on the old fit, so that stands if a better one leaves any out.
            cm_surface_def old = hunt->fit;
            hunt->fit = refit(hunt) ? hunt->fit : old;
        }
    }
    holds = holds && is_convincing(hunt);
    for (int i = 0; i < hunt->members.count && !holds && hunt->members.count > 2 * LARGE_SEED; i++) {
        hunt->spent[hunt->members.items[i]] = true;
    }
    return holds;
}

void faceting_find_cylinders(faceting *all)
{
    search hunt = {
        .all = all, .attempts = NEW(int, all->facets.count), .spent = NEW(bool, all->facets.count)};
    const int seed_sizes[] = {LARGE_SEED, SMALL_SEED};
    for (int pass = 0; pass < COUNT_OF(seed_sizes); pass++) {
        for (int seed = 0; seed < all->facets.count; seed++) {
            if (all->facets.items[seed].face < 0 && !hunt.spent[seed] &&
                grow_from(&hunt, seed, seed_sizes[pass])) {
                faceting_add_face(all, hunt.members, hunt.fit);
                hunt.members = (int_list){0};
            }
        }
    }
    free(hunt.members.items);
    free(hunt.corners.items);
    free(hunt.attempts);
    free(hunt.spent);
}
