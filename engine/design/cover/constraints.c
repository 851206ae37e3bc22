// The clearance constraints: points of the obstacles, each with its projection on the surface.

#include "design/cover/search.h"

enum {
    PROJECTION_STEPS = 8,
    PROJECTION_HALVINGS = 4,
    CONSTRAINTS_ACROSS = 12,
    MOST_NEW_CONSTRAINTS = 60,
    CLIMBS = 4
};

// In shares of the size.
#define CROSSING_RANGE 0.15
#define CONSTRAINT_SPACING 0.02
#define REPROJECTION_RANGE 0.02

// A projection has converged when its step is under this share of the margin, plus the same share of how far
// the point is beyond NEAR_DISTANCES times the distance aimed for. So distant points are projected only
// roughly.
#define PROJECTION_PRECISION 0.05
#define NEAR_DISTANCES 1.2

// Levenberg's damping, for where the tangents are nearly parallel.
#define DAMPING 1e-6

// This keeps a surface that has collapsed to a point from dividing by zero.
#define LEAST_DIVISOR 1e-300

// One Gauss-Newton step in the parameters, toward the point's projection on the tangent plane.
static void step_toward(const nurbs_sample *projection, vec3d point, double out_step[2])
{
    const vec3d *tangents = projection->tangents;
    vec3d offset = vec_sub(point, projection->point);
    double uu = vec_dot(tangents[0], tangents[0]) * (1 + DAMPING);
    double vv = vec_dot(tangents[1], tangents[1]) * (1 + DAMPING);
    double uv = vec_dot(tangents[0], tangents[1]);
    double determinant = greater(uu * vv - uv * uv, LEAST_DIVISOR);
    out_step[0] = (vv * vec_dot(offset, tangents[0]) - uv * vec_dot(offset, tangents[1])) / determinant;
    out_step[1] = (uu * vec_dot(offset, tangents[1]) - uv * vec_dot(offset, tangents[0])) / determinant;
}

static double kept_on_surface(const cover_search *search, int direction, double t)
{
    double low = nurbs_parameter(&search->surface, direction, 0);
    double high = nurbs_parameter(&search->surface, direction, 1);
    if (direction == search->closed_direction) {
        t -= (high - low) * floor((t - low) / (high - low));
    }
    return clamped(t, low, high);
}

// Point inversion by Gauss-Newton with step halving, starting from the last projection. Returns whether it
// stopped at an open edge, with the point out beyond that edge.
static bool track_projection(const cover_search *search, cover_constraint *constraint)
{
    nurbs_sample *projection = &constraint->projection;
    bool is_past_edge = false;
    bool moved = true;
    for (int k = 0; k < PROJECTION_STEPS && moved; k++) {
        double step[2];
        step_toward(projection, constraint->point, step);
        is_past_edge = moved = false;
        for (int held_direction = 0; held_direction < 2 && !is_past_edge; held_direction++) {
            vec3d along = projection->tangents[1 - held_direction];
            if (fabs(step[held_direction]) * vec_length(projection->tangents[held_direction]) >
                    search->margin &&
                kept_on_surface(search, held_direction,
                                projection->at[held_direction] + step[held_direction]) ==
                    projection->at[held_direction]) {
                is_past_edge = true;
                step[held_direction] = 0;
                step[1 - held_direction] = vec_dot(vec_sub(constraint->point, projection->point), along) /
                                           greater(vec_dot(along, along), LEAST_DIVISOR);
            }
        }
        double length = vec_length(
            vec_add_scaled(vec_scale(projection->tangents[0], step[0]), projection->tangents[1], step[1]));
        double excess = vec_distance(projection->point, constraint->point) -
                        NEAR_DISTANCES * search->aims[constraint->obstacle].distance;
        double close_enough =
            PROJECTION_PRECISION * search->margin + PROJECTION_PRECISION * greater(excess, 0);
        for (int halving = 0; halving < PROJECTION_HALVINGS && !moved && length > close_enough; halving++) {
            double share = ldexp(1, -halving);
            nurbs_sample next =
                nurbs_at(&search->surface, kept_on_surface(search, 0, projection->at[0] + share * step[0]),
                         kept_on_surface(search, 1, projection->at[1] + share * step[1]));
            moved = vec_distance(next.point, constraint->point) <
                    vec_distance(projection->point, constraint->point);
            if (moved) {
                *projection = next;
            }
        }
    }
    return is_past_edge;
}

void cover_project_constraint(const cover_search *search, cover_constraint *constraint)
{
    const cover_obstacle *obstacle = &search->spec->obstacles.items[constraint->obstacle];
    cover_aim aim = search->aims[constraint->obstacle];
    constraint->projection =
        nurbs_at(&search->surface, constraint->projection.at[0], constraint->projection.at[1]);
    if (obstacle->is_limit) {
        cover_gap gap = cover_gap_to(obstacle, constraint->projection.point, INFINITY);
        constraint->away = gap.away;
        constraint->slack = gap.distance - aim.distance;
    } else {
        bool is_past_edge = track_projection(search, constraint);
        vec3d offset = vec_sub(constraint->projection.point, constraint->point);
        vec3d normal = vec_scale(nurbs_normal(&constraint->projection), aim.side);
        // The surface moves in short steps, so a constraint that was clear and is now far off cannot have
        // crossed.
        constraint->crossed = !is_past_edge && vec_dot(offset, normal) < 0 &&
                              (constraint->crossed || vec_length(offset) < CROSSING_RANGE * search->size);
        double sign = constraint->crossed ? -1 : 1;
        constraint->away =
            vec_length(offset) > search->margin / 2 ? vec_scale(vec_unit(offset), sign) : normal;
        constraint->slack = vec_dot(offset, constraint->away) - aim.distance;
    }
    constraint->safe_until = search->travel_bound + constraint->slack;
}

static void reproject(const cover_search *search, cover_constraint *constraint)
{
    const cover_grid *grid = &search->grid;
    bool projection_is_given = search->spec->obstacles.items[constraint->obstacle].is_limit;
    vec3d offset =
        vec_sub(nurbs_at(&search->surface, constraint->projection.at[0], constraint->projection.at[1]).point,
                constraint->point);
    double least = vec_dot(offset, offset);
    for (int k = 0; !projection_is_given && k < cover_sample_count(grid); k++) {
        offset = vec_sub(grid->samples[k].point, constraint->point);
        if (vec_dot(offset, offset) < least) {
            least = vec_dot(offset, offset);
            constraint->projection.at[0] = grid->at[0][k / grid->count[1]];
            constraint->projection.at[1] = grid->at[1][k % grid->count[1]];
        }
    }
    cover_project_constraint(search, constraint);
}

void cover_reproject_constraints(cover_search *search)
{
    for (int k = 0; k < search->constraints.count; k++) {
        if (search->constraints.items[k].safe_until <
            search->travel_bound + REPROJECTION_RANGE * search->size) {
            reproject(search, &search->constraints.items[k]);
        }
    }
}

static void add_constraint(cover_search *search, int obstacle, vec3d point, const double at[2])
{
    cover_constraint constraint = {
        .obstacle = obstacle, .point = point, .crossed = true, .projection.at = {at[0], at[1]}};
    reproject(search, &constraint);
    PUSH(search->constraints, constraint);
}

// 1 if the constraints from `first` on reach farther behind the normal than in front of it, or else -1.
static double deeper_side(const cover_search *search, int first)
{
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int k = first; k < search->constraints.count; k++) {
        const cover_constraint *constraint = &search->constraints.items[k];
        double depth = vec_dot(vec_sub(constraint->projection.point, constraint->point),
                               nurbs_normal(&constraint->projection));
        lowest = lesser(lowest, depth);
        highest = greater(highest, depth);
    }
    return fabs(lowest + highest) < search->margin ? search->facing : copysign(1, lowest + highest);
}

static void constrain_obstacle(cover_search *search, int index)
{
    const cover_obstacle *obstacle = &search->spec->obstacles.items[index];
    const double start[2] = {search->grid.at[0][0], search->grid.at[1][0]};
    cover_aim *aim = &search->aims[index];
    int first = search->constraints.count;
    point_list points = {0};
    cover_spread_points(obstacle, search->size / CONSTRAINTS_ACROSS, &points);
    for (int k = 0; k < points.count; k++) {
        add_constraint(search, index, points.items[k], start);
    }
    free(points.items);
    if (obstacle->side == COVER_EITHER) {
        aim->side = deeper_side(search, first);
    } else if (obstacle->side == COVER_INSIDE) {
        aim->side = search->facing;
    } else {
        aim->side = -search->facing;
    }
    if (aim->side != search->facing) {
        aim->distance += search->spec->thickness; // the wall grows toward this obstacle
    }
    for (int k = first; k < search->constraints.count; k++) {
        search->constraints.items[k].crossed = true;
        cover_project_constraint(search, &search->constraints.items[k]);
    }
}

static void constrain_limit(cover_search *search, int index)
{
    const cover_grid *grid = &search->grid;
    search->aims[index].distance += search->spec->thickness;
    for (int i = 2; i + 2 < grid->count[0]; i += 2) {
        for (int j = 2; j + 2 < grid->count[1]; j += 2) {
            add_constraint(search, index, vec(0, 0, 0), (double[]){grid->at[0][i], grid->at[1][j]});
        }
    }
}

void cover_place_constraints(cover_search *search)
{
    for (int k = 0; k < search->spec->obstacles.count; k++) {
        const cover_obstacle *obstacle = &search->spec->obstacles.items[k];
        search->aims[k] = (cover_aim){1, obstacle->clearance + obstacle->mesh_error + search->margin};
        if (obstacle->is_limit) {
            constrain_limit(search, k);
        } else {
            constrain_obstacle(search, k);
        }
    }
}

// Where a post pokes through, the constraint that matters is at its tip, so this climbs to there as well.
static void constrain_fault(cover_search *search, const cover_fault *fault)
{
    const cover_obstacle *obstacle = &search->spec->obstacles.items[fault->obstacle];
    vec3d point = cover_gap_to(obstacle, fault->point, INFINITY).nearest;
    add_constraint(search, fault->obstacle, point, fault->at);
    if (!obstacle->is_limit) {
        vec3d up = vec_scale(nurbs_normal(&LAST(search->constraints).projection),
                             search->aims[fault->obstacle].side);
        for (int k = 0; k < CLIMBS; k++) {
            point =
                cover_gap_to(obstacle, vec_add_scaled(point, up, search->size / CONSTRAINTS_ACROSS), INFINITY)
                    .nearest;
        }
        add_constraint(search, fault->obstacle, point, fault->at);
        if (LAST(search->constraints).slack > -search->margin) {
            search->constraints.count--; // the tip is clear already
        }
    }
}

static int nearest_first(const void *first, const void *second)
{
    const cover_fault *a = first;
    const cover_fault *b = second;
    if (a->distance != b->distance) {
        return (a->distance > b->distance) - (a->distance < b->distance);
    }
    if (a->obstacle != b->obstacle) {
        return a->obstacle - b->obstacle;
    }
    return vec_compare(a->point, b->point);
}

// The worst faults get constraints, but no two that are close together.
void cover_add_constraints(cover_search *search, cover_fault_list *faults)
{
    const cover_fault *chosen_faults[MOST_NEW_CONSTRAINTS];
    int count = 0;
    if (faults->count > 1) {
        qsort(faults->items, (size_t)faults->count, sizeof *faults->items, nearest_first);
    }
    for (int k = 0; k < faults->count && count < MOST_NEW_CONSTRAINTS; k++) {
        const cover_fault *fault = &faults->items[k];
        bool is_isolated = true;
        for (int other = 0; other < count && is_isolated; other++) {
            is_isolated =
                chosen_faults[other]->obstacle != fault->obstacle ||
                vec_distance(chosen_faults[other]->point, fault->point) > CONSTRAINT_SPACING * search->size;
        }
        if (is_isolated) {
            constrain_fault(search, fault);
            chosen_faults[count++] = fault;
        }
    }
}

const cover_constraint *cover_worst_constraint(const cover_search *search)
{
    const cover_constraint *worst = NULL;
    for (int k = 0; k < search->constraints.count; k++) {
        if (!worst || search->constraints.items[k].slack < worst->slack) {
            worst = &search->constraints.items[k];
        }
    }
    return worst;
}
