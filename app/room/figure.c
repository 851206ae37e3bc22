// Draws the user's hands or controllers, their rays, and where a teleport would land.

#include "room/presence.h"

#define FLOOR_RADIUS 6000.0

static const colour controller_colour = {58, 64, 76, 255};
static const colour skin_colour = {214, 218, 226, 255};
static const colour idle_colour = {84, 94, 112, 255};
static const colour active_colour = {40, 140, 255, 255};

static void add_limb(const presence *user, vec3d from, vec3d to, double radius, colour paint, picture *canvas)
{
    PUSH(canvas->limbs, (render_limb){room_point(&user->place, from), room_point(&user->place, to),
                                      radius * user->place.scale, paint});
}

// The joints are in OpenXR's order: after the wrist come four for the thumb, and five for each finger. The
// first of each hangs from the wrist.
static void add_bare_hand(const presence *user, const tracked_hand *hand, picture *canvas)
{
    for (int joint = WRIST_JOINT + 1; joint < JOINT_COUNT; joint++) {
        bool is_first = joint == WRIST_JOINT + 1 || joint % 5 == 1;
        add_limb(user, hand->joints[is_first ? WRIST_JOINT : joint - 1], hand->joints[joint],
                 clamped(hand->radii[joint], 4, 12), skin_colour, canvas);
    }
}

// The handle lies along the grip's z, and the nose is kept short of the tip so as not to hide what that
// touches.
static void add_controller(const presence *user, const tracked_hand *hand, picture *canvas)
{
    vec3d neck = pose_apply(hand->grip, vec(0, 0, -25));
    add_limb(user, pose_apply(hand->grip, vec(0, 0, 45)), neck, 14, controller_colour, canvas);
    add_limb(user, neck, hand->aim.position, 2.5, controller_colour, canvas);
}

static void add_teleport(const presence *user, int hand, picture *canvas)
{
    vec3d arc[ROOM_ARC_POINTS];
    presence_arc(user, hand, arc);
    for (int i = 0; i + 1 < ROOM_ARC_POINTS; i++) {
        add_limb(user, arc[i], arc[i + 1], 2 + i / 3.0, active_colour, canvas);
        vec3d rim[2];
        for (int end = 0; end < 2; end++) {
            double angle = 2 * PI * (i + end) / (ROOM_ARC_POINTS - 1);
            rim[end] = vec_add_scaled(arc[ROOM_ARC_POINTS - 1], vec(cos(angle), 0, sin(angle)), 220);
        }
        add_limb(user, rim[0], rim[1], 8, active_colour, canvas);
    }
}

static void add_pointer(const presence *user, int hand, picture *canvas)
{
    const room_hand *hand_state = &user->hands[hand];
    ray line = presence_aim_ray(user->now.hands[hand].aim);
    bool finds = hand_state->on_panel || hand_state->target.part >= 0;
    colour paint = finds || hand_state->activity != ROOM_IDLE ? active_colour : idle_colour;

    if (hand_state->activity == ROOM_TELEPORTING) {
        add_teleport(user, hand, canvas);
    }

    // A mouse's ray is seen end on, and would hide what it points at.
    if (vec_length(vec_across(vec_sub(line.origin, user->now.head.position), line.direction)) < 1) {
        return;
    }
    add_limb(user, line.origin, line.origin, 4, paint, canvas);
    if (hand_state->on_panel || (hand_state->activity == ROOM_IDLE && !hand_state->touches)) {
        vec3d end = ray_at(line, hand_state->ray_length);
        add_limb(user, line.origin, end, 0.7, paint, canvas);
        add_limb(user, end, end, finds ? 1 + hand_state->ray_length / 300 : 0.7, paint, canvas);
    }
}

// While another program has the focus, it draws the hands. Before screens, the real hand is seen.
void presence_draw(const presence *user, picture *canvas)
{
    canvas->setting.least_floor = FLOOR_RADIUS * user->place.scale;
    for (int hand = 0; hand < HAND_COUNT && user->now.focused; hand++) {
        const tracked_hand *now = &user->now.hands[hand];
        bool is_drawn = now->tracked && !user->fixtures.present;
        if (is_drawn && now->is_bare) {
            add_bare_hand(user, now, canvas);
        } else if (is_drawn) {
            add_controller(user, now, canvas);
        }
        if (now->tracked) {
            add_pointer(user, hand, canvas);
        }
    }
}
