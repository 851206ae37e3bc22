#include "planning/paths/removal_path.h"

// In millimetres.
#define SHORTEST_EXIT 0.1

const char *const path_kind_names[PATH_KIND_COUNT] = {
    [PATH_KIND_STRAIGHT] = "straight", [PATH_KIND_DOG_LEG] = "dog-leg", [PATH_KIND_SAMPLED] = "sampled"};

removal_path removal_path_copy(const removal_path *original)
{
    removal_path copy = *original;
    int count = original->waypoints.count;
    copy.waypoints =
        (pose_list){memory_copy(original->waypoints.items, (size_t)count, sizeof(pose3d)), count, count};
    copy.companions = list_copy(&original->companions);
    copy.parts = list_copy(&original->parts);
    copy.seats = list_copy(&original->seats);
    copy.bench = list_copy(&original->bench);
    return copy;
}

void removal_path_free(removal_path *path)
{
    free(path->companions.items);
    free(path->parts.items);
    free(path->waypoints.items);
    free(path->seats.items);
    free(path->bench.items);
    *path = (removal_path){0};
}

void removal_path_list_free(removal_path_list *paths)
{
    for (int i = 0; i < paths->count; i++) {
        removal_path_free(&paths->items[i]);
    }
    free(paths->items);
    *paths = (removal_path_list){0};
}

void removal_path_code(coder *code, const cad_assembly *assembly, removal_path *path)
{
    code_int(code, &path->node, 0, assembly->nodes.count - 1);
    code_indices(code, &path->companions, assembly->nodes.count);
    code_indices(code, &path->parts, assembly->parts.count);
    CODE_CHOICE(code, path->kind, PATH_KIND_COUNT);
    CODE_LENGTH(code, path->waypoints);
    for (int i = 0; i < path->waypoints.count; i++) {
        code_pose(code, &path->waypoints.items[i]);
    }
    code_flag(code, &path->unscrews);
    code_int(code, &path->helix_moves, 0, path->waypoints.count);
    code_double(code, &path->stretch);
    code_indices(code, &path->seats, assembly->nodes.count);
    code_double(code, &path->forced.depth);
    code_int(code, &path->forced.parts[0], 0, assembly->parts.count - 1);
    code_int(code, &path->forced.parts[1], 0, assembly->parts.count - 1);
    code_point(code, &path->forced.point);
    code_flag(code, &path->to_bench);
    code_flag(code, &path->is_on_bench);
    code_indices(code, &path->bench, assembly->parts.count);
}

void removal_path_carry(removal_path *path, pose3d motion)
{
    for (int i = 0; i < path->waypoints.count; i++) {
        path->waypoints.items[i] = pose_mul(motion, path->waypoints.items[i]);
    }
}

box3d removal_box(const planning_scene *planning, const removal_path *path, pose3d motion)
{
    return box_moved(planning_box_of(planning, &path->parts), motion);
}

static double move_length(const removal_path *path, int move, box3d box)
{
    return pose_distance(path->waypoints.items[move - 1], path->waypoints.items[move], box_centre(box),
                         box_radius(box));
}

double removal_length(const planning_scene *planning, const removal_path *path)
{
    box3d box = planning_box_of(planning, &path->parts);
    double length = 0;
    for (int move = 1; move < path->waypoints.count; move++) {
        length += move_length(path, move, box);
    }
    return length;
}

pose3d removal_motion_at(const planning_scene *planning, const removal_path *path, double distance)
{
    box3d box = planning_box_of(planning, &path->parts);
    const pose3d *waypoints = path->waypoints.items;
    for (int move = 1; move < path->waypoints.count; move++) {
        double length = move_length(path, move, box);
        if (distance < length) {
            return pose_screw_lerp(waypoints[move - 1], waypoints[move], distance / length);
        }
        distance -= length;
    }
    return LAST(path->waypoints);
}

char *removal_describe(const cad_assembly *assembly, const removal_path *path)
{
    const char *name = assembly->nodes.items[path->node].short_id;
    if (path->stretch != 0) {
        const char *verb = path->stretch > 0 ? "sprung open" : "squeezed";
        return text_format("%s, %s by %.0f %%", name, verb, 100 * fabs(path->stretch));
    }
    if (path->companions.count == 1) {
        return text_format("%s with %s", name, assembly->nodes.items[path->companions.items[0]].short_id);
    }
    if (path->companions.count > 1) {
        return text_format("%s with %d more", name, path->companions.count);
    }
    return text_copy(name);
}

pose3d removal_exit(box3d box, box3d surroundings, vec3d direction)
{
    box3d bounds = box_grown(surroundings, CLEAR_MARGIN);
    double distance = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double pace = vec_at(direction, axis);
        double gap = vec_at(box.max, axis) - vec_at(bounds.min, axis);
        if (pace > 0) {
            gap = vec_at(bounds.max, axis) - vec_at(box.min, axis);
        }
        distance = lesser(distance, greater(gap, SHORTEST_EXIT) / fabs(pace));
    }
    return pose_at(vec_scale(direction, distance));
}
