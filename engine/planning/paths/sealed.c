// A proof that a part is trapped: a ball that lies within it cannot get out, so neither can it.

#include "planning/paths/mover.h"

enum {
    BALL_TRIES = 200,
    CELLS_ACROSS = 256,
    MOST_CELLS = 100000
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

// From the middle of the grid, in cells.
static vec3d offset_of_cell(int cell)
{
    const int place[3] = {cell % CELLS_ACROSS - CELLS_ACROSS / 2,
                          cell / CELLS_ACROSS % CELLS_ACROSS - CELLS_ACROSS / 2,
                          cell / CELLS_ACROSS / CELLS_ACROSS - CELLS_ACROSS / 2};
    return vec(place[0], place[1], place[2]);
}

// A flood fill of the cells that the ball's centre might reach. The part is sealed in if the fill ends within
// the obstacles' box and the grid. Six neighbours are enough, because a centre that crosses an edge or a
// corner also touches the cells in between. The fill goes depth first, which soon ends it in open space.
bool mover_is_sealed_in(part_mover *mover, double *out_diameter)
{
    static const int strides[3] = {1, CELLS_ACROSS, CELLS_ACROSS * CELLS_ACROSS};
    mover_place(mover, pose_identity());
    ball inside = largest_ball(mover);
    double side = inside.radius / 2;
    box3d bounds = planning_box_of(mover->planning, &mover->obstacles);
    bool *is_queued = NEW(bool, strides[2] * CELLS_ACROSS);
    int_list cells = {0};
    int_list walls = {0};
    PUSH(cells, CELLS_ACROSS / 2 * (strides[0] + strides[1] + strides[2]));
    int open_count = 0;
    bool is_sealed = inside.radius > 0;
    while (cells.count > 0 && is_sealed) {
        int cell = cells.items[--cells.count];
        vec3d offset = offset_of_cell(cell);
        vec3d middle = vec_add_scaled(inside.centre, offset, side);
        int filler = mover_obstacle_within(mover, middle, inside.radius - side * sqrt(3) / 2);
        if (filler >= 0) {
            list_include(&walls, filler);
            continue;
        }
        open_count++;
        bool is_within_grid = 2 * fabs(vec_at(offset, vec_largest_axis(offset))) < CELLS_ACROSS - 3;
        is_sealed =
            open_count < MOST_CELLS && is_within_grid && box_overlaps(bounds, box_make(middle, middle));
        for (int k = 0; k < 6 && is_sealed; k++) {
            int next = cell + (k % 2 ? 1 : -1) * strides[k / 2];
            if (!is_queued[next]) {
                is_queued[next] = true;
                PUSH(cells, next);
            }
        }
    }

    // A ball that starts in a wall, as in a designed overlap, proves nothing.
    is_sealed = is_sealed && open_count > 0;
    if (is_sealed) {
        *out_diameter = 2 * inside.radius;
        list_assign(&mover->stoppers, walls.items, walls.count);
    }
    free(is_queued);
    free(cells.items);
    free(walls.items);
    return is_sealed;
}
