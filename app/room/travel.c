// Where the room lies in the model. The model only ever turns about the vertical, so the floor stays level.

#include "room/presence.h"

#define STANDING_EYE_HEIGHT 1650.0
#define STANDOFF_FROM_MODEL 600.0
#define SNAP_TURN (PI / 6)
#define LEAST_SCALE 0.02
#define MOST_SCALE 200.0

// What is brought to the user comes no nearer than this, and a little below the eyes.
#define LEAST_VIEWING_DISTANCE 400
#define SLOPE_BELOW_EYES 0.4

// Hands that are nearer together than this are too unsteady to scale or turn the world by.
#define LEAST_SPAN 50

// A teleport lands where a ball would that was thrown from the hand.
#define THROW_SPEED 7000.0
#define GRAVITY 9810.0

static const vec3d up = {0, 1, 0};

// Level, even when the head looks straight up or down.
static vec3d facing(pose3d head)
{
    return vec_unit(
        vec_cross(up, vec_add_scaled(quat_rotate(head.rotation, vec_axis(0)), vec_axis(0), 1e-9)));
}

static vec3d feet_of(const presence *user)
{
    return vec(user->now.head.position.x, user->floor, user->now.head.position.z);
}

// Shifts the room so that a point of it lies on a point of the model.
static void pin(room_place *place, vec3d in_room, vec3d in_model)
{
    place->model_from_room.position =
        vec_add(place->model_from_room.position, vec_sub(in_model, room_point(place, in_room)));
}

// The room turns to the left by the angle, as seen in the model.
static void turn(room_place *place, double angle)
{
    place->model_from_room.rotation =
        quat_unit(quat_mul(place->model_from_room.rotation, quat_from_turn(vec_scale(up, angle))));
}

static double bearing(vec3d direction)
{
    return atan2(-direction.x, -direction.z);
}

// A part in the hand is not swept along by a jump that the user did not aim.
static void forget_hands(presence *user)
{
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        user->hands[hand].is_followed = false;
    }
}

void presence_recentre(presence *user, const fitter_scene *scene)
{
    mat3d stage = stage_axes(scene ? scene->up_axis : 2);
    box3d box = scene ? scene->assembly.box : box_make(vec(0, 0, 0), vec(0, 0, 0));
    vec3d half = vec_scale(box_size(box), 0.5);
    mat3d axes = {stage.x, stage.z, vec_negate(stage.y)};
    vec3d spot = vec_add_scaled(vec_add_scaled(box_centre(box), stage.z, -vec_dot(half, stage.z)), stage.y,
                                -vec_dot(half, vec_abs(stage.y)) - STANDOFF_FROM_MODEL);
    user->floor = user->now.has_floor && !user->seated ? 0 : user->now.head.position.y - STANDING_EYE_HEIGHT;
    user->place = (room_place){pose_make(quat_from_mat(&axes), vec(0, 0, 0)), 1};
    const room_fixtures *room = &user->fixtures;
    pose3d head = room->present ? room->head : user->now.head;
    turn(&user->place, -bearing(facing(head)));
    pin(&user->place, vec(head.position.x, user->floor, head.position.z), spot);
    if (room->showcase_radius > 0) {
        presence_bring(user, box);
    } else if (room->present && !room->shows_floor) {
        pin(&user->place, vec(room->showcase.x, user->floor, room->showcase.z),
            vec_add_scaled(spot, stage.y, STANDOFF_FROM_MODEL));
    }
    user->is_placed = true;
    forget_hands(user);
}

void presence_life_size(presence *user, const fitter_scene *scene)
{
    vec3d feet = room_point(&user->place, feet_of(user));
    vec3d vertical = vec_axis(scene->up_axis);
    vec3d shown = room_point(&user->place, user->fixtures.showcase);
    user->place.scale = 1;
    if (user->fixtures.showcase_radius > 0) {
        pin(&user->place, user->fixtures.showcase, shown);
    } else {
        pin(&user->place, feet_of(user),
            vec_add_scaled(feet, vertical, vec_dot(vec_sub(scene->assembly.box.min, feet), vertical)));
    }
    forget_hands(user);
}

void presence_bring(presence *user, box3d box)
{
    const room_fixtures *room = &user->fixtures;
    if (room->showcase_radius > 0) {
        user->place.scale = clamped(box_radius(box) / room->showcase_radius, LEAST_SCALE, MOST_SCALE);
    }
    double distance = greater(2 * box_radius(box) / user->place.scale, LEAST_VIEWING_DISTANCE);
    pin(&user->place,
        room->present
            ? room->showcase
            : vec_add_scaled(user->now.head.position,
                             vec_add_scaled(facing(user->now.head), up, -SLOPE_BELOW_EYES), distance),
        box_centre(box));
    forget_hands(user);
}

void presence_stand_in(presence *user, const recorded_body *other, bool first)
{
    if (first) {
        turn(&user->place, bearing(facing(pose_relative(user->place.model_from_room, other->head))) -
                               bearing(facing(user->now.head)));
    }
    user->place.scale = clamped(other->scale, LEAST_SCALE, MOST_SCALE);
    pin(&user->place, user->now.head.position, other->head.position);
}

void presence_snap_turn(presence *user, bool to_the_right)
{
    vec3d pivot = user->fixtures.showcase_radius > 0 ? user->fixtures.showcase : user->now.head.position;
    vec3d in_model = room_point(&user->place, pivot);
    turn(&user->place, to_the_right ? -SNAP_TURN : SNAP_TURN);
    pin(&user->place, pivot, in_model);
}

void presence_arc(const presence *user, int hand, vec3d out_points[ROOM_ARC_POINTS])
{
    ray thrown = presence_aim_ray(user->now.hands[hand].aim);
    double rise = THROW_SPEED * thrown.direction.y;
    double flight =
        (rise + sqrt(rise * rise + 2 * GRAVITY * greater(thrown.origin.y - user->floor, 0))) / GRAVITY;
    for (int i = 0; i < ROOM_ARC_POINTS; i++) {
        double time = flight * i / (ROOM_ARC_POINTS - 1);
        out_points[i] = vec_add_scaled(ray_at(thrown, THROW_SPEED * time), up, -GRAVITY * time * time / 2);
    }
    out_points[ROOM_ARC_POINTS - 1].y = user->floor;
}

void presence_teleport(presence *user, int hand)
{
    vec3d arc[ROOM_ARC_POINTS];
    presence_arc(user, hand, arc);
    pin(&user->place, feet_of(user), room_point(&user->place, arc[ROOM_ARC_POINTS - 1]));
}

void presence_drag_world(presence *user, const tracking *before)
{
    vec3d from[HAND_COUNT];
    vec3d to[HAND_COUNT];
    int last = -1;
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        if (user->hands[hand].activity == ROOM_ON_WORLD && user->now.hands[hand].tracked &&
            before->hands[hand].tracked) {
            last++;
            from[last] = before->hands[hand].grip.position;
            to[last] = user->now.hands[hand].grip.position;
        }
    }
    if (last < 0) {
        return;
    }
    vec3d held = room_point(&user->place, vec_lerp(from[0], from[last], 0.5));
    vec3d spans[2] = {vec_sub(from[last], from[0]), vec_sub(to[last], to[0])};
    if (lesser(vec_length(spans[0]), vec_length(spans[1])) > LEAST_SPAN) {
        user->place.scale =
            clamped(user->place.scale * vec_length(spans[0]) / vec_length(spans[1]), LEAST_SCALE, MOST_SCALE);
    }

    // One hand above the other has no bearing.
    if (vec_length(vec_across(spans[1], up)) > LEAST_SPAN &&
        vec_length(vec_across(spans[0], up)) > LEAST_SPAN) {
        turn(&user->place, bearing(spans[0]) - bearing(spans[1]));
    }
    pin(&user->place, vec_lerp(to[0], to[last], 0.5), held);
}
