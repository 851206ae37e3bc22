// How a step is shown: how far its parts are drawn out, where its arrows go, and from where all that is best
// seen. The printed pictures and the guided mode share it.

#include "service/procedure.h"

// A path goes straight on where it bends by less than the angle with this cosine.
#define STRAIGHT_COSINE 0.97

// A move that shifts the middle of the parts by fewer millimetres only turns them.
#define LEAST_SHIFT 0.01

// Parts are drawn out by their own depth, and then by this share of their radius and this many millimetres.
#define DRAWN_OUT_SHARE 0.5
#define DRAWN_OUT_MARGIN 6.0

// An arrow is this share of the radius of its parts, and this many millimetres, long.
#define ARROW_SHARE 0.35
#define ARROW_MARGIN 12.0

// A view takes in at least this share of the radius of what is left, so that the place can be recognised.
#define CONTEXT_SHARE 0.3

// Of a long tool, it takes in only this many millimetres round the tip.
#define SHOWN_TOOL_REACH 45.0

// What counts in choosing a view, beside the share of the parts that is seen.
#define SIDE_ON_WEIGHT 0.6   // an arrow that points at the eye says nothing
#define FAMILIAR_WEIGHT 0.12 // the nearer to the usual view, the easier it is to recognise
#define LEAVING_WEIGHT 0.25  // the holes that the parts leave should face the eye

// A part hides the view if it cuts more than this share of the lines of sight.
#define OCCLUDING_SHARE 0.3

enum {
    SIGHTS_PER_PART = 12,
    MOST_SIGHTS = 96,
    MOST_LAYERS = 24,
    BEARINGS = 8
};

path_outline procedure_outline(const planning_scene *planning, const removal_path *path)
{
    box3d box = planning_box_of(planning, &path->parts);
    vec3d middle = box_centre(box);
    path_outline outline = {.radius = box_radius(box)};
    PUSH(outline.corners, middle);
    PUSH(outline.motions, pose_identity());
    vec3d last_way = vec(0, 0, 0);
    for (int i = greater_int(path->helix_moves, 1); i < path->waypoints.count; i++) {
        vec3d point = pose_apply(path->waypoints.items[i], middle);
        vec3d shift = vec_sub(point, LAST(outline.corners));
        vec3d way = vec_length(shift) < LEAST_SHIFT ? vec(0, 0, 0) : vec_unit(shift);
        bool only_turns = vec_length(way) == 0;
        bool goes_on = only_turns ? vec_length(last_way) == 0 : vec_dot(way, last_way) >= STRAIGHT_COSINE;
        if (goes_on && outline.corners.count > 1) {
            outline.corners.count--;
            outline.motions.count--;
        } else {
            last_way = way;
        }
        PUSH(outline.corners, point);
        PUSH(outline.motions, path->waypoints.items[i]);
    }
    return outline;
}

void procedure_free_outline(path_outline *outline)
{
    free(outline->corners.items);
    free(outline->motions.items);
}

static double depth_along(box3d box, vec3d way)
{
    return vec_dot(box_size(box), vec_abs(way));
}

// A fastener is shown on its axis, where its tool is still on it. Any other part is shown past its last bend.
move_figure procedure_figure(const planning_scene *planning, const procedure_move *move)
{
    path_outline outline = procedure_outline(planning, &move->path);
    const vec3d *corners = outline.corners.items;
    box3d box = planning_box_of(planning, &move->path.parts);
    int last = outline.corners.count - 1;
    int shown_leg = procedure_fastening(planning, &move->path) >= 0 ? 1 : last;
    vec3d leg = vec_sub(corners[shown_leg], corners[shown_leg - 1]);
    vec3d way = vec_unit_or(leg, vec(0, 0, 0));
    double distance =
        lesser(vec_length(leg), depth_along(box, way) + DRAWN_OUT_SHARE * box_radius(box) + DRAWN_OUT_MARGIN);
    move_figure figure = {
        .motion = pose_mul(pose_at(vec_scale(way, distance)), outline.motions.items[shown_leg - 1])};
    for (int i = 0; i < last; i++) {
        PUSH(figure.trail, corners[i]);
    }
    vec3d exit = vec_unit_or(vec_sub(corners[last], corners[last - 1]), way);
    double tail = depth_along(box, exit) / 2 + (shown_leg == last ? distance : 0);
    PUSH(figure.trail, vec_add_scaled(corners[last - 1], exit, tail));
    figure.tip = vec_add_scaled(LAST(figure.trail), exit, ARROW_SHARE * box_radius(box) + ARROW_MARGIN);
    procedure_free_outline(&outline);
    return figure;
}

// What a view has to show.
typedef struct subject {
    const planning_scene *planning;
    collision_world *world;
    bool *is_ignored; // by part
    point_list sights;
    point_list ways;
    point_list points; // that it must take in
} subject;

static void take_in_box(subject *shown, box3d box, pose3d pose)
{
    for (unsigned corner = 0; corner < BOX_CORNERS; corner++) {
        PUSH(shown->points, pose_apply(pose, box_corner(box, corner)));
    }
}

static void take_in_part(subject *shown, int part, pose3d motion)
{
    take_in_box(shown, part_shape(planning_assembly(shown->planning), part)->box,
                pose_mul(motion, shown->planning->scene->start.poses[part]));
}

static subject subject_begin(const planning_scene *planning, const int_list *parts, const int_list *gone)
{
    subject shown = {.planning = planning,
                     .world = planning_copy_world(planning, gone),
                     .is_ignored = NEW(bool, part_room(planning_assembly(planning)))};
    for (int i = 0; i < parts->count; i++) {
        shown.is_ignored[parts->items[i]] = true;
        take_in_part(&shown, parts->items[i], pose_identity());
    }
    return shown;
}

// Adds an even sample of some parts' vertices, after a motion.
static void add_sights(subject *shown, const int_list *parts, pose3d motion)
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

static int first_in_sight(const subject *shown, vec3d point, vec3d direction)
{
    return collision_cast_ray(shown->world, (ray){point, direction}, 2 * box_radius(shown->planning->box),
                              shown->is_ignored);
}

static double rate_view(const subject *shown, vec3d direction, vec3d usual_direction)
{
    double rating = FAMILIAR_WEIGHT * vec_dot(direction, usual_direction);
    for (int i = 0; i < shown->sights.count; i++) {
        if (first_in_sight(shown, shown->sights.items[i], direction) < 0) {
            rating += 1.0 / shown->sights.count;
        }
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
static int_list find_occluders(subject *shown, vec3d direction)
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

// Tries a ring of bearings at each of a few heights, none square to the product. Frees the subject.
static procedure_view choose_view(subject *shown)
{
    static const double heights[] = {24, 50, -24, -50}; // in degrees
    static const double first_bearing = 32;             // from the front, towards the right
    mat3d stage = stage_axes(shown->planning->scene->up_axis);
    procedure_view view = {.points = shown->points};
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
            view.direction = direction;
        }
    }
    view.occluders = find_occluders(shown, view.direction);
    collision_destroy(shown->world);
    free(shown->is_ignored);
    free(shown->sights.items);
    free(shown->ways.items);
    return view;
}

static void add_tool(subject *shown, const placed_tool *tool, pose3d motion)
{
    if (tool->handle < 0) {
        return;
    }
    box3d box = part_shape(planning_assembly(shown->planning), tool->handle)->box;
    box3d reach = box_grown(box_around(vec(0, 0, 0), vec(0, 0, 0)), SHOWN_TOOL_REACH);
    box3d shown_part = box_make(vec_max(box.min, reach.min), vec_min(box.max, reach.max));
    if (!box_is_empty(shown_part)) {
        take_in_box(shown, shown_part, pose_mul(motion, tool->seat));
    }
}

static int_list list_left(const planning_scene *planning, const int_list *gone)
{
    int_list parts = {0};
    for (int part = 0; part < planning_assembly(planning)->parts.count; part++) {
        if (planning_has_part(planning, part) && list_find(gone, part) < 0) {
            PUSH(parts, part);
        }
    }
    return parts;
}

procedure_view procedure_view_of_step(const work_procedure *procedure, const procedure_step *step)
{
    const planning_scene *planning = procedure->planning;
    int_list parts = {0};
    procedure_list_parts(procedure, step, &parts);
    subject shown = subject_begin(planning, &parts, &step->gone);
    int_list left = list_left(planning, &step->gone);
    double context_radius = CONTEXT_SHARE * box_radius(planning_box_of(planning, &left));
    free(left.items);
    vec3d middle = box_centre(planning_box_of(planning, &parts));
    for (int side = 0; side < 2 * 3; side++) {
        vec3d way = vec_negate_if(vec_axis(side / 2), side % 2 == 1);
        PUSH(shown.points, vec_add_scaled(middle, way, context_radius));
    }
    for (int i = 0; i < step->move_count; i++) {
        const procedure_move *move = procedure_move_of(procedure, step, i);
        move_figure figure = procedure_figure(planning, move);
        add_sights(&shown, &move->path.parts, figure.motion);
        for (int k = 0; k < move->path.parts.count; k++) {
            take_in_part(&shown, move->path.parts.items[k], figure.motion);
        }
        PUSH(shown.points, figure.tip);
        for (int k = 1; k < figure.trail.count; k++) {
            vec3d leg = vec_sub(figure.trail.items[k], figure.trail.items[k - 1]);
            PUSH(shown.ways, vec_unit_or(leg, vec(0, 0, 0)));
            PUSH(shown.points, figure.trail.items[k]);
        }
        if (i == 0) {
            bool moves_with_it = move->tools.turned == move->path.parts.items[0];
            add_tool(&shown, &move->tools.driver, moves_with_it ? figure.motion : pose_identity());
        }
        free(figure.trail.items);
    }
    free(parts.items);
    return choose_view(&shown);
}

procedure_view procedure_overview(const work_procedure *procedure)
{
    int_list parts = {0};
    planning_list_parts(procedure->planning, procedure->node, &parts);
    subject shown = subject_begin(procedure->planning, &parts, NULL);
    add_sights(&shown, &parts, pose_identity());
    for (int part = 0; part < planning_assembly(procedure->planning)->parts.count; part++) {
        if (planning_has_part(procedure->planning, part)) {
            take_in_part(&shown, part, pose_identity());
        }
    }
    free(parts.items);
    return choose_view(&shown);
}
