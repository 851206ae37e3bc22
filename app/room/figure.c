// Draws the user's hands or controllers, their rays, and where a teleport would land.

#include "room/presence.h"

// All lengths are in real millimetres.
#define FLOOR_RADIUS 6000.0

// A bare hand's bones are as thick as its tracker says, within these limits.
#define LEAST_BONE_RADIUS 4
#define MOST_BONE_RADIUS 12

// A controller's handle runs between these two places on its grip's z axis.
#define HANDLE_NECK (-25)
#define HANDLE_BUTT 45
#define HANDLE_RADIUS 14
#define NOSE_RADIUS 2.5

// A teleport's arc gets a millimetre thicker in this many pieces, so that its far end can still be seen.
#define ARC_RADIUS 2
#define ARC_PIECES_PER_MILLIMETRE 3.0
#define LANDING_RING_RADIUS 220
#define LANDING_RIM_RADIUS 8

// The spot where a ray ends gets a millimetre wider for each such length of the ray, for the same reason.
#define TIP_RADIUS 4
#define RAY_RADIUS 0.7
#define SPOT_RADIUS 1
#define RAY_LENGTH_PER_MILLIMETRE 300

// A ray that passes this near to the eye is a mouse's.
#define END_ON_DISTANCE 1

enum {
    JOINTS_IN_A_FINGER = 5
};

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
        bool is_first =
            joint == WRIST_JOINT + 1 || (joint > THUMB_TIP && (joint - THUMB_TIP) % JOINTS_IN_A_FINGER == 1);
        add_limb(user, hand->joints[is_first ? WRIST_JOINT : joint - 1], hand->joints[joint],
                 clamped(hand->radii[joint], LEAST_BONE_RADIUS, MOST_BONE_RADIUS), skin_colour, canvas);
    }
}

// The handle lies along the grip's z, and the nose is kept short of the tip so as not to hide what that
// touches.
static void add_controller(const presence *user, const tracked_hand *hand, picture *canvas)
{
    vec3d neck = pose_apply(hand->grip, vec(0, 0, HANDLE_NECK));
    add_limb(user, pose_apply(hand->grip, vec(0, 0, HANDLE_BUTT)), neck, HANDLE_RADIUS, controller_colour,
             canvas);
    add_limb(user, neck, hand->aim.position, NOSE_RADIUS, controller_colour, canvas);
}

// Draws the arc, and a ring on the floor where it lands, each in as many pieces as the other.
static void add_teleport(const presence *user, int hand, picture *canvas)
{
    vec3d arc[ROOM_ARC_POINTS];
    presence_arc(user, hand, arc);
    for (int i = 0; i + 1 < ROOM_ARC_POINTS; i++) {
        add_limb(user, arc[i], arc[i + 1], ARC_RADIUS + i / ARC_PIECES_PER_MILLIMETRE, active_colour, canvas);
        vec3d rim[2];
        for (int end = 0; end < 2; end++) {
            double angle = 2 * PI * (i + end) / (ROOM_ARC_POINTS - 1);
            rim[end] =
                vec_add_scaled(arc[ROOM_ARC_POINTS - 1], vec(cos(angle), 0, sin(angle)), LANDING_RING_RADIUS);
        }
        add_limb(user, rim[0], rim[1], LANDING_RIM_RADIUS, active_colour, canvas);
    }
}

static void add_pointer(const presence *user, int hand, picture *canvas)
{
    const room_hand *hand_state = &user->hands[hand];
    ray line = presence_aim_ray(user->now.hands[hand].aim);
    bool has_target = hand_state->on_panel || hand_state->target.part >= 0;
    colour paint = has_target || hand_state->activity != ROOM_IDLE ? active_colour : idle_colour;

    if (hand_state->activity == ROOM_TELEPORTING) {
        add_teleport(user, hand, canvas);
    }

    // A mouse's ray is seen end on, and would hide what it points at.
    if (vec_length(vec_across(vec_sub(line.origin, user->now.head.position), line.direction)) <
        END_ON_DISTANCE) {
        return;
    }
    add_limb(user, line.origin, line.origin, TIP_RADIUS, paint, canvas);
    if (hand_state->on_panel || (hand_state->activity == ROOM_IDLE && !hand_state->touches)) {
        vec3d end = ray_at(line, hand_state->ray_length);
        add_limb(user, line.origin, end, RAY_RADIUS, paint, canvas);
        double spot_radius = RAY_RADIUS;
        if (has_target) {
            spot_radius = SPOT_RADIUS + hand_state->ray_length / RAY_LENGTH_PER_MILLIMETRE;
        }
        add_limb(user, end, end, spot_radius, paint, canvas);
    }
}

// While another program has the focus, it draws the hands. In front of screens, the user sees their real
// hand.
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
