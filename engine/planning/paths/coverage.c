#include "planning/paths/coverage.h"

// The sides of the cells, as shares of the figure's size.
#define CONFIGURATION_CELL 0.3
#define LANDMARK_CELL 0.4

enum {
    TOURNAMENT_SIZE = 16,
    REPLACEMENT_ODDS = 4 // at least one in this many of a cell's waypoints comes to stand for it
};

// Zero lies in the middle of a cell, so that mere play about the start reaches no other.
static void quantise(vec3d offset, double side, int16_t out_place[3])
{
    for (int axis = 0; axis < 3; axis++) {
        out_place[axis] = (int16_t)clamped(round(vec_at(offset, axis) / side), INT16_MIN, INT16_MAX);
    }
}

// A round part's spin is left out, since it leads nowhere.
static grid_cell configuration_cell(const mover_figure *figure, pose3d offset)
{
    quatd rotation = offset.rotation;
    if (figure->round_axis >= 0) {
        vec3d axis = vec_axis(figure->round_axis);
        rotation = quat_between(axis, quat_rotate(rotation, axis));
    }
    vec3d turn = quat_to_turn(rotation);
    vec3d swing = vec(turn.x * figure->arms[0], turn.y * figure->arms[1], turn.z * figure->arms[2]);
    grid_cell cell;
    quantise(offset.position, CONFIGURATION_CELL * figure->size, cell.place);
    quantise(swing, CONFIGURATION_CELL * figure->size, cell.place + 3);
    return cell;
}

// Returns whether the cell is new.
static bool visit(coverage *map, coverage_grid *grid, grid_cell place, int waypoint_index)
{
    int number = cell_map_include(&grid->numbers, place);
    if (number == grid->cells.count) {
        PUSH(grid->cells, (cell_record){0});
    }
    cell_record *cell = &grid->cells.items[number];
    cell->waypoint_count++;
    cell->visits++;
    if (random_below(map->generator, lesser_int(cell->waypoint_count, REPLACEMENT_ODDS)) == 0) {
        cell->waypoint = waypoint_index;
    }
    return cell->waypoint_count == 1;
}

novelty coverage_add(coverage *map, int waypoint_index, pose3d motion)
{
    const mover_figure *figure = map->figure;
    pose3d offset = pose_relative(figure->frame, pose_mul(motion, figure->frame));
    novelty news = NOVELTY_NONE;
    if (visit(map, &map->grids[CONFIGURATION_GRID], configuration_cell(figure, offset), waypoint_index)) {
        news = NOVELTY_OF_CONFIGURATION;
    }
    for (int i = 0; i < LANDMARK_COUNT; i++) {
        vec3d shift = vec_sub(pose_apply(offset, figure->landmarks[i]), figure->landmarks[i]);
        grid_cell cell = {0};
        quantise(shift, LANDMARK_CELL * figure->size, cell.place);
        if (visit(map, &map->grids[i], cell, waypoint_index)) {
            news = NOVELTY_OF_PLACE;
        }
    }
    return news;
}

// By a tournament among a few cells. Cubing the random number favours the newest, which are the frontier.
int coverage_choose(coverage *map, int grid)
{
    cell_record *cells = map->grids[grid].cells.items;
    int count = map->grids[grid].cells.count;
    int best = -1;
    for (int i = 0; i < TOURNAMENT_SIZE; i++) {
        double age = random_between(map->generator, 0, 1);
        int entrant = count - 1 - (int)(age * age * age * count);
        if (best < 0 || cells[entrant].visits < cells[best].visits) {
            best = entrant;
        }
    }
    cells[best].visits++;
    return cells[best].waypoint;
}

void coverage_free(coverage *map)
{
    for (int i = 0; i < COUNT_OF(map->grids); i++) {
        cell_map_free(&map->grids[i].numbers);
        free(map->grids[i].cells.items);
    }
}
