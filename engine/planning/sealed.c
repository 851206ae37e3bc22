// A proof that a part is trapped: a ball that lies within it cannot get out, so neither can it.

#include "planning/mover.h"

enum {
    BALL_TRIES = 200,
    CELLS_ACROSS = 64,
    MOST_CELLS = 12000
};

// Each try looks this much less far from the best centre so far.
#define SHRINKAGE 0.98

typedef struct ball {
    vec3d centre;
    double radius;
} ball;

// A random search with a shrinking step. Any ball inside the part makes the proof sound, so it need not be
// the very largest.
static ball largest_ball(part_mover *mover)
{
    ball best = {mover->centre, -INFINITY};
    random_generator generator = {1};
    for (int i = 0; i < BALL_TRIES; i++) {
        double step = i == 0 ? 0 : mover->radius * pow(SHRINKAGE, i);
        vec3d point = vec_add(best.centre, random_vector(&generator, step));
        for (int k = 0; k < mover->parts.count; k++) {
            double depth = -collision_distance(mover->world, mover->parts.items[k], point, &(vec3d){0});
            double radius = depth - CONTACT_TOLERANCE;
            if (radius > best.radius) {
                best = (ball){point, radius};
            }
        }
    }
    return best;
}

// The part that leaves no room for the ball's centre anywhere in a cell, or -1.
static int filler_of(part_mover *mover, const bool *absent, vec3d middle, double room)
{
    const cad_assembly *assembly = planning_assembly(mover->planning);
    for (int part = 0; part < assembly->parts.count; part++) {
        if (!planning_has_part(mover->planning, part) || absent[part] ||
            list_find(&mover->parts, part) >= 0) {
            continue;
        }
        vec3d local_middle = pose_unapply(collision_pose(mover->world, part), middle);
        if (box_distance(part_shape(assembly, part)->box, box_around(local_middle, vec(0, 0, 0))) < room &&
            collision_distance(mover->world, part, middle, &(vec3d){0}) < room) {
            return part;
        }
    }
    return -1;
}

// A flood fill of the cells that the ball's centre might reach. The part is sealed in if the fill ends before
// the edge of the grid. Six neighbours are enough, because a centre that crosses an edge or a corner also
// touches the cells in between.
bool mover_is_sealed_in(part_mover *mover, const bool *absent)
{
    mover_place(mover, pose_identity());
    ball inside = largest_ball(mover);
    double side = inside.radius / 2;
    bool *is_queued = NEW(bool, CELLS_ACROSS *CELLS_ACROSS *CELLS_ACROSS);
    int_list cells = {0};
    int_list walls = {0};
    const int strides[3] = {1, CELLS_ACROSS, CELLS_ACROSS * CELLS_ACROSS};
    PUSH(cells, CELLS_ACROSS / 2 * (strides[0] + strides[1] + strides[2]));
    bool sealed = inside.radius > 0;
    for (int i = 0; i < cells.count && sealed; i++) {
        int cell = cells.items[i];
        const int place[3] = {cell % CELLS_ACROSS - CELLS_ACROSS / 2,
                              cell / strides[1] % CELLS_ACROSS - CELLS_ACROSS / 2,
                              cell / strides[2] - CELLS_ACROSS / 2};
        vec3d offset = vec(place[0], place[1], place[2]);
        int filler = filler_of(mover, absent, vec_add_scaled(inside.centre, offset, side),
                               inside.radius - side * sqrt(3) / 2);
        if (filler >= 0) {
            list_include(&walls, filler);
            continue;
        }
        bool is_within_grid = 2 * fabs(vec_at(offset, vec_largest_axis(offset))) < CELLS_ACROSS - 3;
        sealed = cells.count < MOST_CELLS && is_within_grid;
        for (int k = 0; k < 6 && sealed; k++) {
            int next = cell + (k % 2 ? 1 : -1) * strides[k / 2];
            if (!is_queued[next]) {
                is_queued[next] = true;
                PUSH(cells, next);
            }
        }
    }
    sealed &= cells.count > 1;
    if (sealed) {
        list_assign(&mover->obstacles, walls.items, walls.count);
    }
    free(is_queued);
    free(cells.items);
    free(walls.items);
    return sealed;
}
