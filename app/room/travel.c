// Where the room lies in the model. The model only ever turns about the vertical, so the floor stays level.

#include "room/presence.h"

// Lengths are in real millimetres, and a scale is the model's millimetres in a real one.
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

// Added to the head's right, so that a head that is rolled onto its side still faces some way.
#define FACING_NUDGE 1e-9

static const vec3d up = {0, 1, 0};

// The level direction in which a head faces. It comes from the head's right, so it holds when that looks
// straight up or down.
static vec3d facing(pose3d head)
{
    vec3d right = vec_add_scaled(quat_rotate(head.rotation, vec_axis(0)), vec_axis(0), FACING_NUDGE);
    return vec_unit(vec_cross(up, right));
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

// The angle of a direction to the left of the room's forward, which is -z.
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
    vec3d half_size = vec_scale(box_size(box), 0.5);
    mat3d axes = {stage.x, stage.z, vec_negate(stage.y)};
    vec3d base = vec_add_scaled(box_centre(box), stage.z, -vec_dot(half_size, stage.z));
    vec3d spot = vec_add_scaled(base, stage.y, -vec_dot(half_size, vec_abs(stage.y)) - STANDOFF_FROM_MODEL);

    // A user who is seated, or whose floor is not known, sees the model from a standing height.
    user->floor = 0;
    if (user->is_seated || !user->now.has_floor) {
        user->floor = user->now.head.position.y - STANDING_EYE_HEIGHT;
    }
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
    vec3d showcase = room_point(&user->place, user->fixtures.showcase);
    user->place.scale = 1;
    if (user->fixtures.showcase_radius > 0) {
        pin(&user->place, user->fixtures.showcase, showcase);
    } else {
        double rise_to_floor = vec_dot(vec_sub(scene->assembly.box.min, feet), vertical);
        pin(&user->place, feet_of(user), vec_add_scaled(feet, vertical, rise_to_floor));
    }
    forget_hands(user);
}

void presence_bring(presence *user, box3d box)
{
    const room_fixtures *room = &user->fixtures;
    if (room->showcase_radius > 0) {
        user->place.scale = clamped(box_radius(box) / room->showcase_radius, LEAST_SCALE, MOST_SCALE);
    }
    vec3d spot = room->showcase;
    if (!room->present) {
        double distance = greater(2 * box_radius(box) / user->place.scale, LEAST_VIEWING_DISTANCE);
        vec3d sight = vec_add_scaled(facing(user->now.head), up, -SLOPE_BELOW_EYES);
        spot = vec_add_scaled(user->now.head.position, sight, distance);
    }
    pin(&user->place, spot, box_centre(box));
    forget_hands(user);
}

void presence_stand_in(presence *user, const recorded_body *engineer, bool is_first)
{
    if (is_first) {
        turn(&user->place, bearing(facing(pose_relative(user->place.model_from_room, engineer->head))) -
                               bearing(facing(user->now.head)));
    }
    user->place.scale = clamped(engineer->scale, LEAST_SCALE, MOST_SCALE);
    pin(&user->place, user->now.head.position, engineer->head.position);
}

void presence_snap_turn(presence *user, bool to_the_right)
{
    vec3d pivot = user->fixtures.showcase_radius > 0 ? user->fixtures.showcase : user->now.head.position;
    vec3d in_model = room_point(&user->place, pivot);
    turn(&user->place, to_the_right ? -SNAP_TURN : SNAP_TURN);
    pin(&user->place, pivot, in_model);
}

// The arc is a parabola. Its time of flight is the later root of the quadratic for reaching the floor.
void presence_arc(const presence *user, int hand, vec3d out_points[ROOM_ARC_POINTS])
{
    ray throw_line = presence_aim_ray(user->now.hands[hand].aim);
    double rise = THROW_SPEED * throw_line.direction.y;
    double height = greater(throw_line.origin.y - user->floor, 0);
    double flight = (rise + sqrt(rise * rise + 2 * GRAVITY * height)) / GRAVITY;
    for (int i = 0; i < ROOM_ARC_POINTS; i++) {
        double time = flight * i / (ROOM_ARC_POINTS - 1);
        out_points[i] =
            vec_add_scaled(ray_at(throw_line, THROW_SPEED * time), up, -GRAVITY * time * time / 2);
    }
    out_points[ROOM_ARC_POINTS - 1].y = user->floor;
}

void presence_teleport(presence *user, int hand)
{
    vec3d arc[ROOM_ARC_POINTS];
    presence_arc(user, hand, arc);
    pin(&user->place, feet_of(user), room_point(&user->place, arc[ROOM_ARC_POINTS - 1]));
}

// One hand shifts the world. Two also scale it by their distance apart, and turn it by the line between them.
void presence_drag_world(presence *user, const tracking *previous_tracking)
{
    vec3d from[HAND_COUNT];
    vec3d to[HAND_COUNT];
    int last = -1;
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        if (user->hands[hand].activity == ROOM_ON_WORLD && user->now.hands[hand].tracked &&
            previous_tracking->hands[hand].tracked) {
            last++;
            from[last] = previous_tracking->hands[hand].grip.position;
            to[last] = user->now.hands[hand].grip.position;
        }
    }
    if (last < 0) {
        return;
    }
    vec3d grip = room_point(&user->place, vec_lerp(from[0], from[last], 0.5));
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
    pin(&user->place, vec_lerp(to[0], to[last], 0.5), grip);
}
