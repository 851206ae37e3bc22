// Pegs: points of the obstacles that hold the surface off.

#include "design/cover/search.h"

enum {
    FOOT_STEPS = 8,
    FOOT_HALVINGS = 4,
    PEGS_ACROSS = 12,
    MOST_NEW_PEGS = 60,
    CLIMBS = 4
};

// In shares of the size.
#define CROSSING_RANGE 0.15
#define PEG_SPACING 0.02

// The step in the parameters toward the point's shadow on the tangent plane.
static void step_toward(const nurbs_sample *foot, vec3d point, double out_step[2])
{
    const vec3d *tangents = foot->tangents;
    vec3d off = vec_sub(point, foot->point);
    double uu = vec_dot(tangents[0], tangents[0]) * (1 + 1e-6);
    double vv = vec_dot(tangents[1], tangents[1]) * (1 + 1e-6);
    double uv = vec_dot(tangents[0], tangents[1]);
    double determinant = greater(uu * vv - uv * uv, 1e-300);
    out_step[0] = (vv * vec_dot(off, tangents[0]) - uv * vec_dot(off, tangents[1])) / determinant;
    out_step[1] = (uu * vec_dot(off, tangents[1]) - uv * vec_dot(off, tangents[0])) / determinant;
}

static double kept_on_surface(const cover_search *search, int direction, double t)
{
    double low = nurbs_parameter(&search->surface, direction, 0);
    double high = nurbs_parameter(&search->surface, direction, 1);
    return clamped(direction == search->closed ? t - (high - low) * floor((t - low) / (high - low)) : t, low,
                   high);
}

// Returns whether the foot is held at an open edge, with the peg out beyond it.
static bool walk_to_foot(const cover_search *search, cover_constraint *peg)
{
    nurbs_sample *foot = &peg->foot;
    bool beyond = false;
    bool moved = true;
    for (int k = 0; k < FOOT_STEPS && moved; k++) {
        double step[2];
        step_toward(foot, peg->point, step);
        beyond = moved = false;
        for (int held = 0; held < 2 && !beyond; held++) {
            vec3d along = foot->tangents[1 - held];
            if (fabs(step[held]) * vec_length(foot->tangents[held]) > search->margin &&
                kept_on_surface(search, held, foot->at[held] + step[held]) == foot->at[held]) {
                beyond = true;
                step[held] = 0;
                step[1 - held] =
                    vec_dot(vec_sub(peg->point, foot->point), along) / greater(vec_dot(along, along), 1e-300);
            }
        }
        double length =
            vec_length(vec_add_scaled(vec_scale(foot->tangents[0], step[0]), foot->tangents[1], step[1]));
        double close_enough =
            0.05 * search->margin +
            0.05 * greater(vec_distance(foot->point, peg->point) - 1.2 * search->aims[peg->obstacle].distance,
                           0);
        for (int halving = 0; halving < FOOT_HALVINGS && !moved && length > close_enough; halving++) {
            double share = ldexp(1, -halving);
            nurbs_sample next =
                nurbs_at(&search->surface, kept_on_surface(search, 0, foot->at[0] + share * step[0]),
                         kept_on_surface(search, 1, foot->at[1] + share * step[1]));
            moved = vec_distance(next.point, peg->point) < vec_distance(foot->point, peg->point);
            if (moved) {
                *foot = next;
            }
        }
    }
    return beyond;
}

void cover_project_constraint(const cover_search *search, cover_constraint *peg)
{
    const cover_obstacle *obstacle = &search->spec->obstacles.items[peg->obstacle];
    cover_aim aim = search->aims[peg->obstacle];
    peg->foot = nurbs_at(&search->surface, peg->foot.at[0], peg->foot.at[1]);
    if (obstacle->is_limit) {
        cover_gap gap = cover_gap_to(obstacle, peg->foot.point, INFINITY);
        peg->away = gap.away;
        peg->slack = gap.distance - aim.distance;
    } else {
        bool beyond = walk_to_foot(search, peg);
        vec3d off = vec_sub(peg->foot.point, peg->point);
        vec3d normal = vec_scale(nurbs_normal(&peg->foot), aim.side);
        // The surface moves in short steps, so a peg that was clear and is now far off cannot have crossed.
        peg->crossed = !beyond && vec_dot(off, normal) < 0 &&
                       (peg->crossed || vec_length(off) < CROSSING_RANGE * search->size);
        double sign = peg->crossed ? -1 : 1;
        peg->away = vec_length(off) > search->margin / 2 ? vec_scale(vec_unit(off), sign) : normal;
        peg->slack = vec_dot(off, peg->away) - aim.distance;
    }
    peg->safe_until = search->odometer + peg->slack;
}

static void seat_peg(const cover_search *search, cover_constraint *peg)
{
    const cover_grid *grid = &search->grid;
    bool foot_is_given = search->spec->obstacles.items[peg->obstacle].is_limit;
    vec3d off = vec_sub(nurbs_at(&search->surface, peg->foot.at[0], peg->foot.at[1]).point, peg->point);
    double least = vec_dot(off, off);
    for (int k = 0; !foot_is_given && k < cover_sample_count(grid); k++) {
        off = vec_sub(grid->samples[k].point, peg->point);
        if (vec_dot(off, off) < least) {
            least = vec_dot(off, off);
            peg->foot.at[0] = grid->at[0][k / grid->count[1]];
            peg->foot.at[1] = grid->at[1][k % grid->count[1]];
        }
    }
    cover_project_constraint(search, peg);
}

void cover_reproject_constraints(cover_search *search)
{
    for (int k = 0; k < search->pegs.count; k++) {
        if (search->pegs.items[k].safe_until < search->odometer + 0.02 * search->size) {
            seat_peg(search, &search->pegs.items[k]);
        }
    }
}

static void add_peg(cover_search *search, int obstacle, vec3d point, const double at[2])
{
    cover_constraint peg = {.obstacle = obstacle, .point = point, .crossed = true, .foot.at = {at[0], at[1]}};
    seat_peg(search, &peg);
    PUSH(search->pegs, peg);
}

// 1 if the pegs from `first` on reach farther behind the normal than in front of it, or else -1.
static double deeper_side(const cover_search *search, int first)
{
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int k = first; k < search->pegs.count; k++) {
        const cover_constraint *peg = &search->pegs.items[k];
        double depth = vec_dot(vec_sub(peg->foot.point, peg->point), nurbs_normal(&peg->foot));
        lowest = lesser(lowest, depth);
        highest = greater(highest, depth);
    }
    return fabs(lowest + highest) < search->margin ? search->facing : copysign(1, lowest + highest);
}

static void peg_obstacle(cover_search *search, int index)
{
    const cover_obstacle *obstacle = &search->spec->obstacles.items[index];
    const double start[2] = {search->grid.at[0][0], search->grid.at[1][0]};
    cover_aim *aim = &search->aims[index];
    int first = search->pegs.count;
    point_list points = {0};
    cover_spread_points(obstacle, search->size / PEGS_ACROSS, &points);
    for (int k = 0; k < points.count; k++) {
        add_peg(search, index, points.items[k], start);
    }
    free(points.items);
    aim->side = obstacle->side == COVER_EITHER   ? deeper_side(search, first)
                : obstacle->side == COVER_INSIDE ? search->facing
                                                 : -search->facing;
    aim->distance += aim->side == search->facing ? 0 : search->spec->thickness;
    for (int k = first; k < search->pegs.count; k++) {
        search->pegs.items[k].crossed = true;
        cover_project_constraint(search, &search->pegs.items[k]);
    }
}

static void peg_limit(cover_search *search, int index)
{
    const cover_grid *grid = &search->grid;
    search->aims[index].distance += search->spec->thickness;
    for (int i = 2; i + 2 < grid->count[0]; i += 2) {
        for (int j = 2; j + 2 < grid->count[1]; j += 2) {
            add_peg(search, index, vec(0, 0, 0), (double[]){grid->at[0][i], grid->at[1][j]});
        }
    }
}

void cover_place_constraints(cover_search *search)
{
    for (int k = 0; k < search->spec->obstacles.count; k++) {
        const cover_obstacle *obstacle = &search->spec->obstacles.items[k];
        search->aims[k] = (cover_aim){1, obstacle->clearance + obstacle->mesh_error + search->margin};
        (obstacle->is_limit ? peg_limit : peg_obstacle)(search, k);
    }
}

// Where a post pokes through, the peg that matters is at its tip, so this climbs to there as well.
static void peg_fault(cover_search *search, const cover_fault *fault)
{
    const cover_obstacle *obstacle = &search->spec->obstacles.items[fault->obstacle];
    vec3d point = cover_gap_to(obstacle, fault->point, INFINITY).nearest;
    add_peg(search, fault->obstacle, point, fault->at);
    if (!obstacle->is_limit) {
        vec3d up = vec_scale(nurbs_normal(&LAST(search->pegs).foot), search->aims[fault->obstacle].side);
        for (int k = 0; k < CLIMBS; k++) {
            point = cover_gap_to(obstacle, vec_add_scaled(point, up, search->size / PEGS_ACROSS), INFINITY)
                        .nearest;
        }
        add_peg(search, fault->obstacle, point, fault->at);
        search->pegs.count -= LAST(search->pegs).slack > -search->margin;
    }
}

static int nearest_first(const void *first, const void *second)
{
    const cover_fault *a = first;
    const cover_fault *b = second;
    return a->distance != b->distance   ? (a->distance > b->distance) - (a->distance < b->distance)
           : a->obstacle != b->obstacle ? a->obstacle - b->obstacle
                                        : vec_compare(a->point, b->point);
}

// The worst faults get pegs, but no two that are close together.
void cover_add_constraints(cover_search *search, cover_fault_list *faults)
{
    const cover_fault *pegged[MOST_NEW_PEGS];
    int count = 0;
    if (faults->count > 1) {
        qsort(faults->items, (size_t)faults->count, sizeof *faults->items, nearest_first);
    }
    for (int k = 0; k < faults->count && count < MOST_NEW_PEGS; k++) {
        const cover_fault *fault = &faults->items[k];
        bool alone = true;
        for (int other = 0; other < count && alone; other++) {
            alone = pegged[other]->obstacle != fault->obstacle ||
                    vec_distance(pegged[other]->point, fault->point) > PEG_SPACING * search->size;
        }
        if (alone) {
            peg_fault(search, fault);
            pegged[count++] = fault;
        }
    }
}

const cover_constraint *cover_worst_constraint(const cover_search *search)
{
    const cover_constraint *worst = NULL;
    for (int k = 0; k < search->pegs.count; k++) {
        worst = !worst || search->pegs.items[k].slack < worst->slack ? &search->pegs.items[k] : worst;
    }
    return worst;
}
