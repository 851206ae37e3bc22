#include "service/viewpoint.h"

// Of a long tool, it takes in only this many millimetres round the tip.
#define SHOWN_TOOL_REACH 45.0

// What counts in choosing a view, beside the share of the parts that is seen.
#define SIDE_ON_WEIGHT 0.6   // an arrow that points at the eye says nothing
#define FAMILIAR_WEIGHT 0.12 // the nearer to the usual view, the easier it is to recognise
#define LEAVING_WEIGHT 0.25  // the holes that the parts leave should face the eye
#define BURIED_RATING (-0.5)

// A part hides the view if it cuts more than this share of the lines of sight.
#define OCCLUDING_SHARE 0.3

enum {
    SIGHTS_PER_PART = 12,
    MOST_SIGHTS = 96,
    MOST_LAYERS = 24,
    BEARINGS = 8
};

void viewpoint_take_in_box(viewpoint_subject *shown, box3d box, pose3d pose)
{
    for (unsigned corner = 0; corner < BOX_CORNERS; corner++) {
        PUSH(shown->points, pose_apply(pose, box_corner(box, corner)));
    }
}

void viewpoint_take_in_part(viewpoint_subject *shown, int part, pose3d motion)
{
    viewpoint_take_in_box(shown, part_shape(planning_assembly(shown->planning), part)->box,
                          pose_mul(motion, shown->planning->scene->start.poses[part]));
}

viewpoint_subject viewpoint_begin(const planning_scene *planning, const int_list *parts, const int_list *gone)
{
    viewpoint_subject shown = {.planning = planning,
                               .world = planning_copy_world(planning, gone),
                               .is_ignored = NEW(bool, part_room(planning_assembly(planning)))};
    for (int i = 0; i < parts->count; i++) {
        shown.is_ignored[parts->items[i]] = true;
        viewpoint_take_in_part(&shown, parts->items[i], pose_identity());
    }
    return shown;
}

void viewpoint_add_sights(viewpoint_subject *shown, const int_list *parts, pose3d motion)
{
    const scene_state *start = &shown->planning->scene->start;
    for (int i = 0; i < SIGHTS_PER_PART && shown->sights.count < MOST_SIGHTS; i++) {
        int part = parts->items[i * parts->count / SIGHTS_PER_PART];
        const mesh *surface = &part_shape(planning_assembly(shown->planning), part)->mesh;
        int vertex = (int)((int64_t)i * surface->vertices.count / SIGHTS_PER_PART);
        PUSH(shown->sights,
             pose_apply(pose_mul(motion, start->poses[part]), surface->vertices.items[vertex].position));
    }
}

static int first_in_sight(const viewpoint_subject *shown, vec3d point, vec3d direction)
{
    return collision_cast_ray(shown->world, (ray){point, direction}, 2 * box_radius(shown->planning->box),
                              shown->is_ignored);
}

// A point in plain view scores 1, one behind a single part 0, and one behind more a little less.
static double clearness(const viewpoint_subject *shown, vec3d point, vec3d direction)
{
    int part = first_in_sight(shown, point, direction);
    if (part < 0) {
        return 1;
    }
    shown->is_ignored[part] = true;
    bool is_buried = first_in_sight(shown, point, direction) >= 0;
    shown->is_ignored[part] = false;
    return is_buried ? BURIED_RATING : 0;
}

static double rate_view(const viewpoint_subject *shown, vec3d direction, vec3d usual_direction)
{
    double rating = FAMILIAR_WEIGHT * vec_dot(direction, usual_direction);
    for (int i = 0; i < shown->sights.count; i++) {
        rating += clearness(shown, shown->sights.items[i], direction) / shown->sights.count;
    }
    for (int i = 0; i < shown->ways.count; i++) {
        vec3d way = shown->ways.items[i];
        double share =
            SIDE_ON_WEIGHT * vec_length(vec_cross(way, direction)) + LEAVING_WEIGHT * vec_dot(way, direction);
        rating += share / shown->ways.count;
    }
    return rating;
}

// Peels off what hides the subject, a layer at a time.
static int_list find_occluders(viewpoint_subject *shown, vec3d direction)
{
    int_list occluders = {0};
    int part_count = planning_assembly(shown->planning)->parts.count;
    for (int layer = 0; layer < MOST_LAYERS; layer++) {
        int *cuts = NEW(int, part_count);
        int cut_count = 0;
        int worst = 0;
        for (int i = 0; i < shown->sights.count; i++) {
            int part = first_in_sight(shown, shown->sights.items[i], direction);
            if (part >= 0) {
                cut_count++;
                cuts[part]++;
                worst = cuts[part] > cuts[worst] ? part : worst;
            }
        }
        free(cuts);
        if (cut_count <= OCCLUDING_SHARE * shown->sights.count) {
            break;
        }
        shown->is_ignored[worst] = true;
        PUSH(occluders, worst);
    }
    return occluders;
}

viewpoint viewpoint_from(viewpoint_subject *shown, vec3d direction)
{
    viewpoint view = {.direction = direction, .points = shown->points};
    view.occluders = find_occluders(shown, view.direction);
    collision_destroy(shown->world);
    free(shown->is_ignored);
    free(shown->sights.items);
    free(shown->ways.items);
    return view;
}

// Tries a ring of bearings at each of a few heights, none square to the product.
viewpoint viewpoint_choose(viewpoint_subject *shown)
{
    static const double heights[] = {24, 50, -24, -50}; // in degrees
    static const double first_bearing = 32;             // from the front, towards the right
    mat3d stage = stage_axes(shown->planning->scene->up_axis);
    vec3d best_direction = vec(0, 0, 0);
    vec3d usual_direction = vec(0, 0, 0);
    double best_rating = -INFINITY;
    for (int i = 0; i < COUNT_OF(heights) * BEARINGS; i++) {
        double height = radians_from(heights[i / BEARINGS]);
        int quarter = i % BEARINGS / 2;
        double bearing = radians_from(i % 2 == 0 ? first_bearing : 90 - first_bearing) + quarter * PI / 2;
        vec3d direction =
            mat_apply(&stage, vec(sin(bearing) * cos(height), -cos(bearing) * cos(height), sin(height)));
        if (i == 0) {
            usual_direction = direction;
        }
        double rating = rate_view(shown, direction, usual_direction);
        if (rating > best_rating) {
            best_rating = rating;
            best_direction = direction;
        }
    }
    return viewpoint_from(shown, best_direction);
}

void viewpoint_add_tool(viewpoint_subject *shown, const placed_tool *tool, pose3d motion)
{
    if (tool->handle < 0) {
        return;
    }
    box3d box = part_shape(planning_assembly(shown->planning), tool->handle)->box;
    box3d reach = box_grown(box_around(vec(0, 0, 0), vec(0, 0, 0)), SHOWN_TOOL_REACH);
    box3d shown_part = box_make(vec_max(box.min, reach.min), vec_min(box.max, reach.max));
    if (!box_is_empty(shown_part)) {
        viewpoint_take_in_box(shown, shown_part, pose_mul(motion, tool->seat));
    }
}

void viewpoint_free(viewpoint *view)
{
    free(view->points.items);
    free(view->occluders.items);
}
