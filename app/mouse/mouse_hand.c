// A pointer gives two degrees of freedom, so the other four are inferred. The direction in which a drag sets
// off is compared on the screen with each motion that the part can make, and the best match is kept for that
// drag.

#include "mouse/mouse_hand.h"

#include "mouse/aiming.h"

#include <assert.h>

// A part held nearer to its axis than this many pixels is being pulled, not cranked.
#define LEAST_LEVER 25

// A lever's middle is at least this share of its radius off its axis.
#define LEVER_OFFSET 0.4

// When two motions agree with the pointer about equally, the likelier one gets this much in its favour.
#define SWING_BIAS 0.15

// A notch of the wheel moves a part as far as this many pixels of dragging would.
#define PIXELS_PER_NOTCH 20

// How fast a drag with Ctrl turns a part.
#define RADIANS_PER_PIXEL 0.01

// On the screen, up leans this much to the right, so that a plane that is upright still has an upper side.
#define UP_LEAN 0.1

// A part backs away from an obstacle by this many pixels in a step, or by this many snapping tolerances if
// that is more.
#define DODGE_PIXELS 12
#define DODGE_TOLERANCES 4

// A part is in line with its landing when they are this near together on the screen.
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
#define FULL_AGREEMENT 1

// A part that is clamped between two seats is unlikely to be meant to move toward either.
#define CLAMPED_PENALTY 0.6

enum {
    DODGE_STEPS = SIM_STEPS_PER_SECOND, // for which it goes on backing away after the pointer has stopped
};

// Where the part is and what it can do, for one step.
typedef struct drag_context {
    mouse_hand *mouse;
    const study_model *model;
    const study_visibility *visibility;
    const camera *eye;
    cm_freedoms freedoms;
    int slides; // how many of the freedoms are translations, which come first

    vec3d point; // the anchor
    ray line;
    pixel motion; // since the last step
} drag_context;

static drag_context describe_drag(mouse_hand *mouse, const study_state *study, const camera *eye)
{
    drag_context drag = {
        .mouse = mouse,
        .model = &study->model,
        .visibility = &study->visibility,
        .eye = eye,
        .freedoms = sim_freedoms(study->model.sim, mouse->node),
        .point = pose_apply(study->model.view->state.poses[mouse->part], mouse->anchor),
        .line = camera_ray(eye, (pixel){mouse->pointer.x + mouse->slip.x, mouse->pointer.y + mouse->slip.y}),
        .motion = {mouse->pointer.x - mouse->last_pointer.x, mouse->pointer.y - mouse->last_pointer.y}};
    while (drag.slides < drag.freedoms.count && !drag.freedoms.items[drag.slides].turns) {
        drag.slides++;
    }
    return drag;
}

static vec3d velocity_of(const cm_freedom *freedom, vec3d point)
{
    if (freedom->turns) {
        return vec_cross(freedom->direction, vec_sub(point, freedom->point));
    }
    return freedom->direction;
}

// How well motion in a direction explains the way that the pointer set off, from -1 to 1.
static double agreement(const drag_context *drag, vec3d direction)
{
    pose3d eye = camera_pose(drag->eye);
    vec3d pointer_motion =
        quat_rotate(eye.rotation, vec(drag->mouse->pointer.x - drag->mouse->press_place.x,
                                      drag->mouse->press_place.y - drag->mouse->pointer.y, 0));
    vec3d projection = vec_across(vec_unit(direction), drag->line.direction);
    if (vec_length(projection) < MOUSE_GRAZING_SINE) {
        return END_ON_AGREEMENT;
    }
    return vec_dot(vec_unit(projection), vec_unit(pointer_motion));
}

static bool has_lever(const drag_context *drag, const cm_freedom *freedom)
{
    return !freedom->turns || vec_length(velocity_of(freedom, drag->point)) >
                                  LEAST_LEVER * camera_pixel_size(drag->eye, drag->point);
}

// The best agreement of the pointer with any freedom from the given one on, either way along it.
static double best_agreement_from(const drag_context *drag, int first)
{
    double best_score = 0;
    for (int i = first; i < drag->freedoms.count; i++) {
        const cm_freedom *freedom = &drag->freedoms.items[i];
        if (has_lever(drag, freedom)) {
            best_score = greater(best_score, fabs(agreement(drag, velocity_of(freedom, drag->point))));
        }
    }
    return best_score;
}

// A part that slides in a plane can follow the pointer whichever way that goes.
static double best_agreement_with_freedom(const drag_context *drag)
{
    if (drag->slides >= 2) {
        return FULL_AGREEMENT;
    }
    return best_agreement_from(drag, 0);
}

static bool is_held(const drag_context *drag, int part)
{
    return study_node_covers(drag->model->view, drag->mouse->node, part) ||
           list_find(&drag->model->view->hands[0].parts, part) >= 0;
}

// A housing has bores in many directions. It can be pulled along any of them, and what sits in the others
// comes with it.
static bool crosses_its_bores(const drag_context *drag, vec3d direction)
{
    const sim_mate_list *mates = &drag->mouse->mates;
    bool has_bore = false;
    for (int i = 0; i < mates->count; i++) {
        if (mates->items[i].type != CM_CONCENTRIC) {
            continue;
        }
        if (fabs(vec_dot(direction, mates->items[i].direction)) >= PARALLEL_COSINE) {
            return false;
        }
        has_bore = true;
    }
    return has_bore;
}

// Lists the mates between what the hand holds and the rest, leaving out joints, which no pull breaks.
static void list_outer_mates(const drag_context *drag)
{
    sim_mate_list *mates = &drag->mouse->mates;
    sim_list_mates(drag->model->sim, -1, mates);
    int count = 0;
    for (int i = 0; i < mates->count; i++) {
        if (mates->items[i].joint == NOT_A_JOINT &&
            is_held(drag, mates->items[i].parts[0]) != is_held(drag, mates->items[i].parts[1])) {
            mates->items[count++] = mates->items[i];
        }
    }
    mates->count = count;
}

// Whether a direction lies among the part's translations. Those are square to each other, so taking each one
// out of the direction in turn leaves what they cannot make.
static bool is_free_along(const drag_context *drag, vec3d direction)
{
    for (int i = 0; i < drag->slides; i++) {
        direction = vec_across(direction, drag->freedoms.items[i].direction);
    }
    return vec_length(direction) < SQUARE_COSINE;
}

static bool is_between_seats(const drag_context *drag, vec3d direction)
{
    bool has_seat_behind = false;
    bool has_seat_ahead = false;
    for (int i = 0; i < drag->mouse->mates.count; i++) {
        const sim_mate *mate = &drag->mouse->mates.items[i];
        if (mate->type == CM_CONCENTRIC) {
            continue;
        }

        // A seat's direction points from its first part to its second.
        double cosine = vec_dot(direction, mate->direction) * (is_held(drag, mate->parts[1]) ? 1 : -1);
        if (cosine > PARALLEL_COSINE) {
            has_seat_behind = true;
        } else if (cosine < -PARALLEL_COSINE) {
            has_seat_ahead = true;
        }
    }
    return has_seat_behind && has_seat_ahead;
}

// Chooses between the freedom that the part has and pulling it off a seat, by the way the pointer went.
static void choose_to_pull(const drag_context *drag, bool must_pull)
{
    mouse_hand *mouse = drag->mouse;
    double best_score = must_pull ? -INFINITY : best_agreement_with_freedom(drag);
    mouse->is_pulling = false;
    list_outer_mates(drag);
    for (int i = 0; i < mouse->mates.count; i++) {
        vec3d direction = mouse->mates.items[i].direction;
        double score = fabs(agreement(drag, direction));
        if (is_between_seats(drag, direction)) {
            score -= CLAMPED_PENALTY;
        }
        if (score > best_score && !is_free_along(drag, direction) && !crosses_its_bores(drag, direction)) {
            best_score = score;
            mouse->is_pulling = true;
            mouse->pull = direction;
        }
    }
}

static bool slides_along_its_axis(const drag_context *drag)
{
    const cm_freedom *freedoms = drag->freedoms.items;
    return drag->slides == 1 && drag->freedoms.count > 1 &&
           fabs(vec_dot(freedoms[0].direction, freedoms[1].direction)) > SQUARE_COSINE;
}

// A spanner on a head can slide or swing, and is more often meant to swing. A bolt or a wheel is no lever.
static bool is_being_swung(const drag_context *drag)
{
    if (!slides_along_its_axis(drag) || drag->freedoms.count > 2) {
        return false;
    }
    const cm_freedom *slide = &drag->freedoms.items[0];
    const cm_freedom *turn = &drag->freedoms.items[1];
    box3d box = study_node_box(drag->model->view, drag->mouse->node);
    bool is_lever = vec_length(velocity_of(turn, box_centre(box))) > LEVER_OFFSET * box_radius(box);
    double turn_agreement = fabs(agreement(drag, velocity_of(turn, drag->point)));
    return is_lever && turn_agreement + SWING_BIAS > fabs(agreement(drag, slide->direction));
}

// Chooses, of the directions in which the part can leave its neighbours, the one that agrees best with the
// pointer. Returns that agreement, or -1 if there is none.
static double choose_way_out(const drag_context *drag, vec3d *out_direction)
{
    mouse_hand *mouse = drag->mouse;
    study_node_list_outer_mates(drag->model->sim, mouse->node, &mouse->mates);
    point_list directions = mouse_free_directions(drag->model->view, mouse->node, &mouse->mates);
    double best_score = -1;
    for (int i = 0; i < directions.count; i++) {
        double score = agreement(drag, directions.items[i]);
        if (score > best_score) {
            best_score = score;
            *out_direction = directions.items[i];
        }
    }
    free(directions.items);
    return best_score;
}

// Declared joints and tools say for themselves what moves with what.
static bool is_held_by_mates_alone(const drag_context *drag)
{
    const cad_assembly *assembly = model_assembly(drag->model);
    const sim_mate_list *mates = &drag->mouse->mates;
    for (int i = 0; i < mates->count; i++) {
        const sim_mate *mate = &mates->items[i];
        bool is_declared = mate->joint != NOT_A_JOINT && mate->joint != THREAD_JOINT;
        if (is_declared || part_is_tool(assembly, mate->parts[0]) || part_is_tool(assembly, mate->parts[1])) {
            return false;
        }
    }
    return mates->count > 0;
}

// A mouse is one hand, and the user has no other to steady the work with. In most products nothing fixed
// holds a part's neighbours, so they would all come along. They are held still if the drag looks like a
// removal, and not like working a mechanism or carrying a group.
static bool is_being_removed(const drag_context *drag, double exit_agreement)
{
    const mouse_hand *mouse = drag->mouse;
    if (!is_held_by_mates_alone(drag)) {
        return false;
    }
    if (mouse->modifiers & WITH_SHIFT) {
        return true;
    }
    bool turns = mouse->modifiers & WITH_CONTROL;
    bool is_loose = drag->freedoms.count == STUDY_LOOSE_FREEDOMS;
    if (model_assembly(drag->model)->nodes.items[mouse->node].is_part &&
        scene_fastener(drag->model->scene, &drag->model->view->state, mouse->part)->kind) {
        return turns || !is_loose || exit_agreement >= LEAVING_AGREEMENT;
    }
    if (turns || drag->freedoms.count < 2) {
        return false;
    }
    if (is_loose) {
        return exit_agreement >= LOOSE_LEAVING_AGREEMENT;
    }
    double turn_agreement = best_agreement_from(drag, drag->slides);
    return exit_agreement >= LEAVING_AGREEMENT && exit_agreement + SWING_BIAS > turn_agreement;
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
                          .last_pointer = mouse->press_place,
                          .press_place = mouse->press_place,
                          .modifiers = mouse->modifiers,
                          .locked_axis = -1,
                          .start = hit->point,
                          .mates = mouse->mates};
    drag_context drag = describe_drag(mouse, study, eye);
    sim_command grab = servicing_grab(&study->service, &study->model, 0, node,
                                      vec_sub(camera_pose(eye).position, hit->point));
    vec3d exit_direction = {0};
    double exit_agreement = choose_way_out(&drag, &exit_direction);
    grab.alone = is_being_removed(&drag, exit_agreement);
    study->model.hands[0] = pose_at(hit->point);
    PUSH(study->model.commands, grab);
    study_step(study);

    // With its neighbours held still, the part has only its own freedom.
    drag = describe_drag(mouse, study, eye);
    if (grab.alone && drag.slides < 2 && exit_agreement >= LEAVING_AGREEMENT) {
        mouse->is_pulling = true;
        mouse->pull = exit_direction;
        return;
    }
    choose_to_pull(&drag, false);
    mouse->is_swinging = is_being_swung(&drag);
    if (mouse->is_swinging) {
        mouse->is_pulling = false;
    }
}

void mouse_hand_release(mouse_hand *mouse, study_model *model)
{
    model_command(model, SIM_RELEASE, -1);
    mouse->node = -1;
}

// Seen end on, moving the pointer up the screen brings the part nearer.
static vec3d along_line(const drag_context *drag, vec3d direction)
{
    double distance = 0;
    if (!mouse_nearest_along_line(drag->point, direction, drag->line, &distance)) {
        double step_toward_eye = (-drag->motion.y - PIXELS_PER_NOTCH * drag->mouse->notches) *
                                 camera_pixel_size(drag->eye, drag->point);
        bool points_at_eye = vec_dot(direction, drag->line.direction) < 0;
        distance = vec_dot(vec_sub(drag->model->hands[0].position, drag->point), direction);
        distance += points_at_eye ? step_toward_eye : -step_toward_eye;
    }
    return vec_add_scaled(drag->point, direction, distance);
}

// Seen edge on, the pointer moves the part across the screen, and up the screen is away.
static vec3d in_plane(const drag_context *drag, vec3d point, vec3d normal)
{
    double facing = vec_dot(drag->line.direction, normal);
    double distance = vec_dot(vec_sub(point, drag->line.origin), normal) / facing;
    if (fabs(facing) >= MOUSE_GRAZING_SINE && distance > 0) {
        return ray_at(drag->line, distance);
    }
    vec3d receding_direction = vec_unit(vec_across(drag->line.direction, normal));
    vec3d pointer_motion =
        quat_rotate(camera_pose(drag->eye).rotation, vec(drag->motion.x, -drag->motion.y, 0));

    vec3d screen_up = quat_rotate(camera_pose(drag->eye).rotation, vec(UP_LEAN, 1, 0));
    double sense = vec_dot(normal, screen_up) < 0 ? -1 : 1;
    double depth_change = vec_dot(pointer_motion, normal) * sense + PIXELS_PER_NOTCH * drag->mouse->notches;
    vec3d goal = vec_add_scaled(drag->model->hands[0].position,
                                vec_add_scaled(pointer_motion, receding_direction, depth_change),
                                camera_pixel_size(drag->eye, point));
    return vec_add(point, vec_across(vec_sub(goal, point), normal));
}

// A loose part keeps its depth until it is in line with its landing, and backs toward the eye if something
// is in its way meanwhile. Otherwise it would hook behind whatever the pointer passed over.
static vec3d way_to(const drag_context *drag, vec3d goal)
{
    mouse_hand *mouse = drag->mouse;
    double size = camera_pixel_size(drag->eye, drag->point);
    double depth = vec_distance(drag->point, drag->line.origin);
    ray to_goal = {drag->line.origin, vec_unit(vec_sub(goal, drag->line.origin))};
    bool is_in_line = vec_distance(ray_at(to_goal, depth), drag->point) < IN_LINE_PIXELS * size;
    if (drag->motion.x != 0 || drag->motion.y != 0) {
        mouse->dodges_left = DODGE_STEPS;
    } else if (mouse->dodges_left > 0) {
        mouse->dodges_left--;
    }
    if (is_in_line || mouse->dodges_left == 0) {
        return goal;
    }
    if (drag->model->view->contacts.count > 0) {
        double retreat =
            greater(DODGE_PIXELS * size, DODGE_TOLERANCES * drag->model->view->settings.tolerances.linear);
        return vec_lerp(drag->point, drag->line.origin, retreat / depth);
    }
    return ray_at(to_goal, lesser(depth, vec_distance(goal, drag->line.origin)));
}

static vec3d in_space(const drag_context *drag, mouse_landing place)
{
    vec3d forward = quat_rotate(camera_pose(drag->eye).rotation, vec(0, 0, -1));
    if (drag->mouse->notches != 0) {
        drag->mouse->depth_by_wheel = true;
    }
    if (!drag->mouse->depth_by_wheel && place.kind != MOUSE_NOWHERE) {
        return way_to(drag, place.point);
    }
    vec3d deeper_point =
        vec_add_scaled(drag->model->hands[0].position, forward,
                       PIXELS_PER_NOTCH * drag->mouse->notches * camera_pixel_size(drag->eye, drag->point));
    return in_plane(drag, deeper_point, forward);
}

// Where the anchor should go. What the user has asked for comes first, and then the part's freedoms decide.
static vec3d wanted_place(const drag_context *drag)
{
    const cm_freedom *freedoms = drag->freedoms.items;
    if (drag->mouse->locked_axis >= 0) {
        return along_line(drag, vec_axis(drag->mouse->locked_axis));
    }
    if (drag->mouse->is_pulling) {
        return along_line(drag, drag->mouse->pull);
    }
    if (drag->slides >= 2) {
        mouse_landing place = mouse_find_landing(drag->visibility, drag->model->view, drag->eye, drag->line,
                                                 drag->mouse->part, drag->mouse->anchor);
        if (drag->mouse->was_loose || place.kind == MOUSE_AT_A_HOLE) {
            return in_space(drag, place);
        }
    }
    if (drag->slides == 2) {
        return in_plane(drag, drag->point, vec_cross(freedoms[0].direction, freedoms[1].direction));
    }
    if ((drag->slides == 1 && drag->freedoms.count == 1) ||
        (slides_along_its_axis(drag) && !drag->mouse->is_swinging)) {
        return along_line(drag, freedoms[0].direction);
    }
    if (drag->freedoms.count == drag->slides + 1) {
        return in_plane(drag, drag->point, freedoms[drag->slides].direction);
    }
    if (drag->freedoms.count == 0) {
        return drag->point;
    }
    return in_plane(drag, drag->point, drag->line.direction);
}

// A part with one axis left turns about that; any other turns like a trackball.
static void turn_by_pointer(const drag_context *drag, pose3d *hand)
{
    vec3d turn = quat_rotate(camera_pose(drag->eye).rotation,
                             vec_scale(vec(drag->motion.y, drag->motion.x, 0), RADIANS_PER_PIXEL));
    vec3d pivot = hand->position;
    if (drag->freedoms.count == drag->slides + 1) {
        const cm_freedom *axis = &drag->freedoms.items[drag->slides];
        double sense = vec_dot(axis->direction, drag->line.direction) > 0 ? -1 : 1;
        turn = vec_scale(axis->direction, drag->motion.x * RADIANS_PER_PIXEL * sense);
        if (drag->slides < 2) {
            pivot = axis->point;
        }
    }
    *hand = pose_unit(pose_mul(pose_turn_about(turn, pivot), *hand));

    // The pointer has left the anchor behind. Keeping that offset stops the part from jumping when the turn
    // ends.
    pixel anchor;
    if (camera_project(drag->eye, hand->position, &anchor)) {
        drag->mouse->slip = (pixel){anchor.x - drag->mouse->pointer.x, anchor.y - drag->mouse->pointer.y};
    }
}

static bool is_pointer_on_line(const drag_context *drag, vec3d direction)
{
    vec3d normal = vec_cross(direction, drag->line.direction);
    double miss = fabs(vec_dot(vec_sub(drag->line.origin, drag->point), vec_unit(normal)));
    return vec_length(normal) >= MOUSE_GRAZING_SINE &&
           miss < PULL_PIXELS * camera_pixel_size(drag->eye, drag->point);
}

// A lid with a lip seems free to slide on its seat, but jams at once. Then the user means to lift it.
static void lift_if_jammed(const drag_context *drag)
{
    mouse_hand *mouse = drag->mouse;
    if (vec_distance(drag->point, mouse->start) > drag->model->view->settings.tolerances.linear) {
        mouse->has_moved = true;
    }
    if (mouse->has_moved || mouse->is_pulling || drag->slides != 2 ||
        drag->model->view->contacts.count == 0) {
        return;
    }
    vec3d exit_direction = {0};
    mouse->is_pulling = choose_way_out(drag, &exit_direction) >= LEAVING_AGREEMENT;
    mouse->pull = exit_direction;
}

void mouse_hand_aim(mouse_hand *mouse, study_state *study, const camera *eye)
{
    if (mouse->node < 0) {
        return;
    }
    drag_context drag = describe_drag(mouse, study, eye);
    bool is_shifted = mouse->modifiers & WITH_SHIFT;
    if (is_shifted && !mouse->was_shifted) {
        choose_to_pull(&drag, true);
    }
    mouse->was_shifted = is_shifted;
    if (is_shifted || drag.slides >= 2) {
        mouse->is_swinging = false;
    }
    if (drag.slides == STUDY_LOOSE_SLIDES) {
        mouse->was_loose = true;
    }

    // A pull ends once the part is free along it and the pointer has left its line.
    if (!is_shifted && is_free_along(&drag, mouse->pull) && !is_pointer_on_line(&drag, mouse->pull)) {
        mouse->is_pulling = false;
    }
    lift_if_jammed(&drag);
    if (mouse->modifiers & WITH_CONTROL) {
        turn_by_pointer(&drag, &study->model.hands[0]);
    } else {
        study->model.hands[0].position = wanted_place(&drag);

        // A crank must turn to follow the pointer, so the hand turns with it.
        if ((drag.slides == 0 || mouse->is_swinging) && !mouse->is_pulling) {
            study->model.hands[0].rotation =
                quat_mul(study->model.view->state.poses[mouse->part].rotation, mouse->bearing);
        }
    }
    mouse->last_pointer = mouse->pointer;
    mouse->notches = 0;
}

void mouse_hand_quarter_turn(const mouse_hand *mouse, study_model *model, const camera *eye,
                             vec3d screen_axis)
{
    vec3d model_axis = quat_rotate(camera_pose(eye).rotation, screen_axis);
    int axis = vec_largest_axis(model_axis);
    quatd turn = quat_from_turn(vec_scale(vec_axis(axis), copysign(PI / 2, vec_at(model_axis, axis))));
    if (mouse->node >= 0) {
        model->hands[0].rotation = quat_unit(quat_mul(turn, model->hands[0].rotation));
    }
}
