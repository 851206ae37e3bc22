// A pointer gives two degrees of freedom, so the other four are inferred. The direction in which a drag sets
// off is compared on the screen with each motion that the part can make, and the best match is kept for that
// drag.

#include "mouse/mouse_hand.h"

#include <assert.h>

// A line or plane seen more nearly end on than this cannot be pointed along. It is a sine.
#define GRAZING 0.17

// A part held nearer to its axis than this many pixels is being pulled, not cranked.
#define LEAST_LEVER 25

// A lever's middle is at least this share of its radius off its axis.
#define LEVER_OFFSET 0.4
#define SWING_BIAS 0.15

#define PIXELS_PER_NOTCH 20
#define RADIANS_PER_PIXEL 0.01

// A part dodges this far in a step, and for this many steps after the pointer has stopped.
#define DODGE_PIXELS 12
#define IN_LINE_PIXELS 10

// How well the pointer must agree with a way off for the part to leave its neighbours. It must agree better
// if they are loose, since the user may well mean to carry them. Both are cosines.
#define LEAVING_AGREEMENT 0.5
#define LOOSE_LEAVING_AGREEMENT 0.9

// A part that is being pulled keeps to its line until the pointer is this far from that. It may still be in a
// recess that it has no mate with.
#define PULL_PIXELS 24

// Two directions are parallel above the first of these cosines, and square to each other below the second.
#define PARALLEL_COSINE 0.99
#define SQUARE_COSINE 0.1

// A direction that is seen end on neither agrees nor disagrees with the pointer, so it gets a middling score.
#define END_ON_AGREEMENT 0.5

// A part that is clamped between two seats is unlikely to be meant to move toward either.
#define CLAMPED_PENALTY 0.6

enum {
    DODGE_STEPS = SIM_STEPS_PER_SECOND,
    RIGID_BODY_FREEDOMS = 6
};

// Where the part is and what it can do, for one step.
typedef struct drag_context {
    mouse_hand *mouse;
    const study_state *study;
    const camera *eye;
    cm_freedoms freedoms;
    int slides; // how many of the freedoms are translations, which come first

    vec3d point; // the anchor
    ray line;
    pixel moved; // since the last step
} drag_context;

static drag_context describe_drag(mouse_hand *mouse, study_state *study, const camera *eye)
{
    drag_context drag = {
        .mouse = mouse,
        .study = study,
        .eye = eye,
        .freedoms = sim_freedoms(study->model.sim, mouse->node),
        .point = pose_apply(study->model.view->state.poses[mouse->part], mouse->anchor),
        .line = camera_ray(eye, (pixel){mouse->pointer.x + mouse->slip.x, mouse->pointer.y + mouse->slip.y}),
        .moved = {mouse->pointer.x - mouse->last_pointer.x, mouse->pointer.y - mouse->last_pointer.y}};
    while (drag.slides < drag.freedoms.count && !drag.freedoms.items[drag.slides].turns) {
        drag.slides++;
    }
    return drag;
}

static vec3d velocity_of(const cm_freedom *way, vec3d point)
{
    return way->turns ? vec_cross(way->direction, vec_sub(point, way->point)) : way->direction;
}

// How well motion in a direction explains the way that the pointer set off, from -1 to 1.
static double agreement(const drag_context *drag, vec3d direction)
{
    pose3d eye = camera_pose(drag->eye);
    vec3d dragged = quat_rotate(eye.rotation, vec(drag->mouse->pointer.x - drag->mouse->pressed_at.x,
                                                  drag->mouse->pressed_at.y - drag->mouse->pointer.y, 0));
    vec3d seen = vec_across(vec_unit(direction), drag->line.direction);
    return vec_length(seen) < GRAZING ? END_ON_AGREEMENT : vec_dot(vec_unit(seen), vec_unit(dragged));
}

static bool has_lever(const drag_context *drag, const cm_freedom *way)
{
    return !way->turns || vec_length(velocity_of(way, drag->point)) >
                              LEAST_LEVER * camera_pixel_size(drag->eye, drag->point);
}

static double best_agreement_with_freedom(const drag_context *drag)
{
    double best = drag->slides >= 2 ? 1 : 0;
    for (const cm_freedom *way = drag->freedoms.items; way < drag->freedoms.items + drag->freedoms.count;
         way++) {
        if (has_lever(drag, way)) {
            best = greater(best, fabs(agreement(drag, velocity_of(way, drag->point))));
        }
    }
    return best;
}

static bool is_held(const drag_context *drag, int part)
{
    return study_node_covers(drag->study->model.view, drag->mouse->node, part) ||
           list_find(&drag->study->model.view->hands[0].parts, part) >= 0;
}

// A housing has bores in many directions. It can be pulled along any of them, and what sits in the others
// comes with it.
static bool crosses_its_bores(const drag_context *drag, vec3d direction)
{
    const sim_mate_list *mates = &drag->mouse->mates;
    bool has_bore = false;
    bool follows_one = false;
    for (int i = 0; i < mates->count; i++) {
        if (mates->items[i].type == CM_CONCENTRIC) {
            has_bore = true;
            follows_one |= fabs(vec_dot(direction, mates->items[i].direction)) >= PARALLEL_COSINE;
        }
    }
    return has_bore && !follows_one;
}

static void list_outer_mates(const drag_context *drag)
{
    sim_mate_list *mates = &drag->mouse->mates;
    sim_list_mates(drag->study->model.sim, -1, mates);
    int kept = 0;
    for (int i = 0; i < mates->count; i++) {
        if (mates->items[i].joint == NOT_A_JOINT &&
            is_held(drag, mates->items[i].parts[0]) != is_held(drag, mates->items[i].parts[1])) {
            mates->items[kept++] = mates->items[i];
        }
    }
    mates->count = kept;
}

static bool is_free_along(const drag_context *drag, vec3d direction)
{
    for (int i = 0; i < drag->slides; i++) {
        direction = vec_across(direction, drag->freedoms.items[i].direction);
    }
    return vec_length(direction) < SQUARE_COSINE;
}

static bool is_between_seats(const drag_context *drag, vec3d direction)
{
    bool seated[2] = {false, false};
    for (const sim_mate *mate = drag->mouse->mates.items;
         mate < drag->mouse->mates.items + drag->mouse->mates.count; mate++) {
        if (mate->type == CM_CONCENTRIC) {
            continue;
        }
        double along = vec_dot(direction, mate->direction) * (is_held(drag, mate->parts[1]) ? 1 : -1);
        seated[along > 0] |= fabs(along) > PARALLEL_COSINE;
    }
    return seated[0] && seated[1];
}

// Chooses between the freedom that the part has and pulling it off a seat, by the way the pointer went.
static void choose_to_pull(const drag_context *drag, bool insist)
{
    mouse_hand *mouse = drag->mouse;
    double best = insist ? -INFINITY : best_agreement_with_freedom(drag);
    mouse->pulling = false;
    list_outer_mates(drag);
    for (int i = 0; i < mouse->mates.count; i++) {
        vec3d direction = mouse->mates.items[i].direction;
        double score =
            fabs(agreement(drag, direction)) - (is_between_seats(drag, direction) ? CLAMPED_PENALTY : 0);
        if (score > best && !is_free_along(drag, direction) && !crosses_its_bores(drag, direction)) {
            best = score;
            mouse->pulling = true;
            mouse->pull = direction;
        }
    }
}

static bool slides_along_its_axis(const drag_context *drag)
{
    const cm_freedom *ways = drag->freedoms.items;
    return drag->slides == 1 && drag->freedoms.count > 1 &&
           fabs(vec_dot(ways[0].direction, ways[1].direction)) > SQUARE_COSINE;
}

// A spanner on a head can slide or swing, and is more often meant to swing. A bolt or a wheel is no lever.
static bool is_being_swung(const drag_context *drag)
{
    if (!slides_along_its_axis(drag) || drag->freedoms.count > 2) {
        return false;
    }
    const cm_freedom *ways = drag->freedoms.items;
    box3d box = study_box(drag->study, drag->mouse->node);
    return vec_length(velocity_of(&ways[1], box_centre(box))) > LEVER_OFFSET * box_radius(box) &&
           fabs(agreement(drag, velocity_of(&ways[1], drag->point))) + SWING_BIAS >
               fabs(agreement(drag, ways[0].direction));
}

// The way off that agrees best with the pointer. Returns that agreement, or -1 if there is no way.
static double choose_way_off(const drag_context *drag, vec3d *out_way)
{
    mouse_hand *mouse = drag->mouse;
    study_node_list_outer_mates(drag->study->model.sim, mouse->node, &mouse->mates);
    point_list ways = mouse_free_directions(drag->study, mouse->node, &mouse->mates);
    double best = -1;
    for (int i = 0; i < ways.count; i++) {
        double score = agreement(drag, ways.items[i]);
        if (score > best) {
            best = score;
            *out_way = ways.items[i];
        }
    }
    free(ways.items);
    return best;
}

// Declared joints and tools say for themselves what moves with what.
static bool is_held_by_mates_alone(const drag_context *drag)
{
    const cad_assembly *assembly = study_assembly(drag->study);
    const sim_mate_list *mates = &drag->mouse->mates;
    bool is_plain = mates->count > 0;
    for (const sim_mate *mate = mates->items; mate < mates->items + mates->count; mate++) {
        is_plain &= mate->joint == NOT_A_JOINT || mate->joint == THREAD_JOINT;
        is_plain &= !part_is_tool(assembly, mate->parts[0]) && !part_is_tool(assembly, mate->parts[1]);
    }
    return is_plain;
}

// A mouse is one hand, and the user has no other to steady the work with. In most products nothing fixed
// holds a part's neighbours, so they would all come along. They are held still if the drag looks like a
// removal, and not like working a mechanism or carrying a group.
static bool is_being_removed(const drag_context *drag, double way_agreement)
{
    const mouse_hand *mouse = drag->mouse;
    if (!is_held_by_mates_alone(drag)) {
        return false;
    }
    if (mouse->modifiers & WITH_SHIFT) {
        return true;
    }
    bool turns = mouse->modifiers & WITH_CONTROL;
    bool is_loose = drag->freedoms.count == RIGID_BODY_FREEDOMS;
    if (study_assembly(drag->study)->nodes.items[mouse->node].is_part &&
        scene_fastener(drag->study->model.scene, &drag->study->model.view->state, mouse->part)->kind) {
        return turns || !is_loose || way_agreement >= LEAVING_AGREEMENT;
    }
    if (turns || drag->freedoms.count < 2) {
        return false;
    }
    if (is_loose) {
        return way_agreement >= LOOSE_LEAVING_AGREEMENT;
    }
    double turn_agreement = 0;
    for (int i = drag->slides; i < drag->freedoms.count; i++) {
        if (has_lever(drag, &drag->freedoms.items[i])) {
            turn_agreement = greater(
                turn_agreement, fabs(agreement(drag, velocity_of(&drag->freedoms.items[i], drag->point))));
        }
    }
    return way_agreement >= LEAVING_AGREEMENT && way_agreement + SWING_BIAS > turn_agreement;
}

void mouse_hand_grab(mouse_hand *mouse, study_state *study, const camera *eye, const pick *hit, int node)
{
    assert(study->model.sim && node >= 0);
    pose3d pose = study->model.view->state.poses[hit->part];
    *mouse = (mouse_hand){.node = node,
                          .part = hit->part,
                          .anchor = pose_unapply(pose, hit->point),
                          .bearing = quat_inverse(pose.rotation),
                          .pointer = mouse->pointer,
                          .last_pointer = mouse->pressed_at,
                          .pressed_at = mouse->pressed_at,
                          .modifiers = mouse->modifiers,
                          .locked_axis = -1,
                          .start = hit->point,
                          .mates = mouse->mates};
    drag_context drag = describe_drag(mouse, study, eye);
    sim_command grab = servicing_grab(&study->service, &study->model, 0, node,
                                      vec_sub(camera_pose(eye).position, hit->point));
    vec3d way = {0};
    double way_agreement = choose_way_off(&drag, &way);
    grab.alone = is_being_removed(&drag, way_agreement);
    study->model.hands[0] = pose_at(hit->point);
    PUSH(study->model.commands, grab);
    study_step(study);

    // With its neighbours held still, the part has only its own freedom.
    drag = describe_drag(mouse, study, eye);
    if (grab.alone && drag.slides < 2 && way_agreement >= LEAVING_AGREEMENT) {
        mouse->pulling = true;
        mouse->pull = way;
        return;
    }
    choose_to_pull(&drag, false);
    mouse->swinging = is_being_swung(&drag);
    mouse->pulling &= !mouse->swinging;
}

void mouse_hand_release(mouse_hand *mouse, study_state *study)
{
    model_command(&study->model, SIM_RELEASE, -1);
    mouse->node = -1;
}

bool mouse_nearest_along_line(vec3d point, vec3d direction, ray line, double *out_distance)
{
    vec3d seen = vec_across(direction, line.direction);
    *out_distance = vec_dot(vec_sub(line.origin, point), seen) / vec_dot(seen, seen);
    return vec_length(seen) >= GRAZING;
}

// Seen end on, moving the pointer up the screen brings the part nearer.
static vec3d along_line(const drag_context *drag, vec3d direction)
{
    double distance = 0;
    if (!mouse_nearest_along_line(drag->point, direction, drag->line, &distance)) {
        double toward_eye = (-drag->moved.y - PIXELS_PER_NOTCH * drag->mouse->notches) *
                            camera_pixel_size(drag->eye, drag->point);
        distance = vec_dot(vec_sub(drag->study->model.hands[0].position, drag->point), direction) +
                   (vec_dot(direction, drag->line.direction) < 0 ? toward_eye : -toward_eye);
    }
    return vec_add_scaled(drag->point, direction, distance);
}

// Seen edge on, the pointer moves the part across the screen, and up the screen is away.
static vec3d in_plane(const drag_context *drag, vec3d point, vec3d normal)
{
    double facing = vec_dot(drag->line.direction, normal);
    double distance = vec_dot(vec_sub(point, drag->line.origin), normal) / facing;
    if (fabs(facing) >= GRAZING && distance > 0) {
        return ray_at(drag->line, distance);
    }
    vec3d away = vec_unit(vec_across(drag->line.direction, normal));
    vec3d dragged = quat_rotate(camera_pose(drag->eye).rotation, vec(drag->moved.x, -drag->moved.y, 0));

    // Up leans a little to the right, so that a plane that is upright on the screen still has an upper side.
    vec3d screen_up = quat_rotate(camera_pose(drag->eye).rotation, vec(0.1, 1, 0));
    double sense = vec_dot(normal, screen_up) < 0 ? -1 : 1;
    double deeper = vec_dot(dragged, normal) * sense + PIXELS_PER_NOTCH * drag->mouse->notches;
    vec3d wanted = vec_add_scaled(drag->study->model.hands[0].position, vec_add_scaled(dragged, away, deeper),
                                  camera_pixel_size(drag->eye, point));
    return vec_add(point, vec_across(vec_sub(wanted, point), normal));
}

// A loose part keeps its depth until it is in line with its landing, and backs toward the eye if something
// is in its way meanwhile. Otherwise it would hook behind whatever the pointer passed over.
static vec3d way_to(const drag_context *drag, vec3d goal)
{
    mouse_hand *mouse = drag->mouse;
    double size = camera_pixel_size(drag->eye, drag->point);
    double depth = vec_distance(drag->point, drag->line.origin);
    ray to_goal = {drag->line.origin, vec_unit(vec_sub(goal, drag->line.origin))};
    bool in_line = vec_distance(ray_at(to_goal, depth), drag->point) < IN_LINE_PIXELS * size;
    if (drag->moved.x != 0 || drag->moved.y != 0) {
        mouse->dodges_left = DODGE_STEPS;
    } else if (mouse->dodges_left > 0) {
        mouse->dodges_left--;
    }
    if (in_line || mouse->dodges_left == 0) {
        return goal;
    }
    if (drag->study->model.view->contacts.count > 0) {
        return vec_lerp(
            drag->point, drag->line.origin,
            greater(DODGE_PIXELS * size, 4 * drag->study->model.view->settings.tolerances.linear) / depth);
    }
    return ray_at(to_goal, lesser(depth, vec_distance(goal, drag->line.origin)));
}

static vec3d in_space(const drag_context *drag, mouse_landing place)
{
    vec3d forward = quat_rotate(camera_pose(drag->eye).rotation, vec(0, 0, -1));
    drag->mouse->depth_by_wheel |= drag->mouse->notches != 0;
    if (!drag->mouse->depth_by_wheel && place.kind != MOUSE_NOWHERE) {
        return way_to(drag, place.point);
    }
    vec3d deeper =
        vec_add_scaled(drag->study->model.hands[0].position, forward,
                       PIXELS_PER_NOTCH * drag->mouse->notches * camera_pixel_size(drag->eye, drag->point));
    return in_plane(drag, deeper, forward);
}

static vec3d wanted_place(const drag_context *drag)
{
    const cm_freedom *ways = drag->freedoms.items;
    if (drag->mouse->locked_axis >= 0) {
        return along_line(drag, vec_axis(drag->mouse->locked_axis));
    }
    if (drag->mouse->pulling) {
        return along_line(drag, drag->mouse->pull);
    }
    mouse_landing place = drag->slides >= 2
                              ? mouse_find_landing(drag->mouse, drag->study, drag->eye, drag->line)
                              : (mouse_landing){.kind = MOUSE_NOWHERE};
    if (drag->slides >= 2 && (drag->mouse->was_loose || place.kind == MOUSE_AT_A_HOLE)) {
        return in_space(drag, place);
    }
    if (drag->slides == 2) {
        return in_plane(drag, drag->point, vec_cross(ways[0].direction, ways[1].direction));
    }
    if ((drag->slides == 1 && drag->freedoms.count == 1) ||
        (slides_along_its_axis(drag) && !drag->mouse->swinging)) {
        return along_line(drag, ways[0].direction);
    }
    if (drag->freedoms.count == drag->slides + 1) {
        return in_plane(drag, drag->point, ways[drag->slides].direction);
    }
    return drag->freedoms.count == 0 ? drag->point : in_plane(drag, drag->point, drag->line.direction);
}

// A part with one axis left turns about that; any other turns like a trackball.
static void turn_by_pointer(const drag_context *drag, pose3d *hand)
{
    const cm_freedom *axis =
        drag->freedoms.count == drag->slides + 1 ? &drag->freedoms.items[drag->slides] : NULL;
    vec3d turn = quat_rotate(camera_pose(drag->eye).rotation,
                             vec_scale(vec(drag->moved.y, drag->moved.x, 0), RADIANS_PER_PIXEL));
    if (axis) {
        turn = vec_scale(axis->direction, drag->moved.x * RADIANS_PER_PIXEL *
                                              (vec_dot(axis->direction, drag->line.direction) > 0 ? -1 : 1));
    }
    vec3d pivot = axis && drag->slides < 2 ? axis->point : hand->position;
    *hand = pose_unit(pose_mul(pose_turn_about(turn, pivot), *hand));
    pixel seen;
    if (camera_project(drag->eye, hand->position, &seen)) {
        drag->mouse->slip = (pixel){seen.x - drag->mouse->pointer.x, seen.y - drag->mouse->pointer.y};
    }
}

static bool is_pointer_on_line(const drag_context *drag, vec3d direction)
{
    vec3d aside = vec_cross(direction, drag->line.direction);
    double miss = fabs(vec_dot(vec_sub(drag->line.origin, drag->point), vec_unit(aside)));
    return vec_length(aside) >= GRAZING && miss < PULL_PIXELS * camera_pixel_size(drag->eye, drag->point);
}

// A lid with a lip seems free to slide on its seat, but jams at once. Then the user means to lift it.
static void lift_if_jammed(const drag_context *drag)
{
    mouse_hand *mouse = drag->mouse;
    mouse->has_moved |=
        vec_distance(drag->point, mouse->start) > drag->study->model.view->settings.tolerances.linear;
    if (mouse->has_moved || mouse->pulling || drag->slides != 2 ||
        drag->study->model.view->contacts.count == 0) {
        return;
    }
    vec3d way = {0};
    mouse->pulling = choose_way_off(drag, &way) >= LEAVING_AGREEMENT;
    mouse->pull = way;
}

void mouse_hand_aim(mouse_hand *mouse, study_state *study, const camera *eye)
{
    if (mouse->node < 0) {
        return;
    }
    drag_context drag = describe_drag(mouse, study, eye);
    bool shifted = mouse->modifiers & WITH_SHIFT;
    if (shifted && !mouse->was_shifted) {
        choose_to_pull(&drag, true);
    }
    mouse->was_shifted = shifted;
    if (shifted || drag.slides >= 2) {
        mouse->swinging = false;
    }
    mouse->was_loose |= drag.slides == 3;

    // A pull ends once the part is free along it and the pointer has left its line.
    if (!shifted && is_free_along(&drag, mouse->pull) && !is_pointer_on_line(&drag, mouse->pull)) {
        mouse->pulling = false;
    }
    lift_if_jammed(&drag);
    if (mouse->modifiers & WITH_CONTROL) {
        turn_by_pointer(&drag, &study->model.hands[0]);
    } else {
        study->model.hands[0].position = wanted_place(&drag);

        // A crank must turn to follow the pointer, so the hand turns with it.
        if ((drag.slides == 0 || mouse->swinging) && !mouse->pulling) {
            study->model.hands[0].rotation =
                quat_mul(study->model.view->state.poses[mouse->part].rotation, mouse->bearing);
        }
    }
    mouse->last_pointer = mouse->pointer;
    mouse->notches = 0;
}

void mouse_hand_quarter_turn(const mouse_hand *mouse, study_state *study, const camera *eye,
                             vec3d screen_axis)
{
    vec3d seen = quat_rotate(camera_pose(eye).rotation, screen_axis);
    int axis = vec_largest_axis(seen);
    quatd turn = quat_from_turn(vec_scale(vec_axis(axis), copysign(PI / 2, vec_at(seen, axis))));
    if (mouse->node >= 0) {
        study->model.hands[0].rotation = quat_unit(quat_mul(turn, study->model.hands[0].rotation));
    }
}
