// The panel in the room or on the wrist, and the tags. Both are pieces of the atlas.

#include "room/presence.h"

#include "display/atlas.h"

// Lengths are in real millimetres. At either of these sizes, a line of text is over a degree high.
#define WIDTH_IN_ROOM 520.0
#define DISTANCE_IN_ROOM 620.0
#define WIDTH_ON_WRIST 300.0

#define GAP_ABOVE_WRIST 60
#define SLOPE_BELOW_EYES 0.3
#define LONGEST_RAY 10000

// A cross product that is shorter than this has no direction to speak of.
#define LEAST_CROSS 1e-6

// A tag stands this many of the atlas's pixels to the right of its point.
#define TAG_GAP 12

// The panel's height as a share of its width.
#define PANEL_SHAPE ((double)ATLAS_PANEL_HEIGHT / ATLAS_WIDTH)

// A tag looks the same size at any distance.
#define TAG_TANGENT_PER_PIXEL 0.0009

// With the stick pushed right over, the panel scrolls as if a wheel turned this fast.
#define NOTCHES_PER_SECOND 8

// The tags are drawn in a grid on the atlas, below the panel.
enum {
    TAG_COLUMNS = 2,
    TAG_ROWS = 3
};

static int off_hand(const presence *user)
{
    return user->is_left_handed ? RIGHT_HAND : LEFT_HAND;
}

static double panel_width(const presence *user)
{
    if (user->fixtures.present) {
        return user->fixtures.panel_width;
    }
    return user->panel_on_wrist ? WIDTH_ON_WRIST : WIDTH_IN_ROOM;
}

static pose3d facing_eye(vec3d place, vec3d eye, vec3d up)
{
    vec3d normal = vec_unit(vec_sub(eye, place));
    vec3d right = vec_cross(up, normal);
    if (vec_length(right) > LEAST_CROSS) {
        right = vec_unit(right);
    } else {
        right = vec_perpendicular(normal); // the eye is straight above or below
    }
    return pose_make(quat_from_mat(&(mat3d){right, vec_cross(normal, right), normal}), place);
}

void presence_summon_panel(presence *user, double aside)
{
    if (user->fixtures.present) {
        user->panel = user->fixtures.panel;
        return;
    }
    pose3d head = user->now.head;
    vec3d heading = vec_cross(vec_axis(1), quat_rotate(head.rotation, vec_axis(0)));
    heading =
        quat_rotate(quat_from_turn(vec(0, user->is_left_handed ? -aside : aside, 0)), vec_unit(heading));
    vec3d sight = vec_unit(vec_add(heading, vec(0, -SLOPE_BELOW_EYES, 0)));
    user->panel =
        facing_eye(vec_add_scaled(head.position, sight, DISTANCE_IN_ROOM), head.position, vec_axis(1));
}

void presence_carry_panel(presence *user)
{
    const tracked_hand *carrier = &user->now.hands[off_hand(user)];
    if (user->panel_on_wrist && carrier->tracked) {
        vec3d centre =
            vec_add(carrier->grip.position, vec(0, GAP_ABOVE_WRIST + WIDTH_ON_WRIST * PANEL_SHAPE / 2, 0));
        user->panel = facing_eye(centre, user->now.head.position, vec_axis(1));
    }
}

// A hand that has pressed on the panel stays with it beyond its edge, as a mouse does with a slider.
void presence_point_at_panel(presence *user, int hand)
{
    room_hand *hand_state = &user->hands[hand];
    ray line = ray_into(presence_aim_ray(user->now.hands[hand].aim), user->panel);
    hand_state->on_panel = false;
    bool can_point = user->now.hands[hand].tracked && user->now.focused && !hand_state->touches;
    bool carries_panel = user->panel_on_wrist && hand == off_hand(user);
    bool points_at_front = line.origin.z > 0 && line.direction.z < 0;
    if (!user->shows_panel || !can_point || carries_panel || !points_at_front) {
        return;
    }
    double distance = line.origin.z / -line.direction.z;
    vec3d hit = vec_scale(ray_at(line, distance), 1 / panel_width(user));
    hand_state->panel_place[0] = 0.5 + hit.x;
    hand_state->panel_place[1] = 0.5 - hit.y / PANEL_SHAPE;
    bool is_inside = fabs(hit.x) < 0.5 && fabs(hit.y) < PANEL_SHAPE / 2;
    hand_state->on_panel =
        hand_state->activity == ROOM_ON_PANEL || (hand_state->activity == ROOM_IDLE && is_inside);
    if (hand_state->on_panel) {
        hand_state->ray_length = lesser(distance, LONGEST_RAY);
    }
}

ui_pointer presence_pointer(const presence *user, double seconds)
{
    int hand = 1 - off_hand(user);

    // The main hand has the pointer, unless it points elsewhere or the other is pressing.
    if (user->hands[off_hand(user)].activity == ROOM_ON_PANEL || !user->hands[hand].on_panel) {
        hand = off_hand(user);
    }
    const room_hand *hand_state = &user->hands[hand];
    double scroll = 0;
    if (hand_state->on_panel && hand_state->is_down[ROOM_STICK]) {
        scroll = user->now.hands[hand].stick[1];
    }
    return (ui_pointer){
        hand_state->on_panel, hand_state->activity == ROOM_ON_PANEL, hand_state->panel_place[0] * ATLAS_WIDTH,
        hand_state->panel_place[1] * ATLAS_PANEL_HEIGHT, scroll * NOTCHES_PER_SECOND * seconds};
}

// Draws a tag in its cell of the atlas, and stands that piece of the atlas in the model, facing the eye.
static void add_tag(const presence *user, int index, picture *canvas)
{
    const picture_tag *tag = &canvas->tags.items[index];
    int row = index / TAG_COLUMNS;
    int column = index % TAG_COLUMNS;
    double x = (column + 0.5) * ATLAS_WIDTH / TAG_COLUMNS;
    double y = ATLAS_PANEL_HEIGHT + (row + 0.5) * (ATLAS_HEIGHT - ATLAS_PANEL_HEIGHT) / TAG_ROWS;
    ui_rect area = ui_tag(x, y, tag->paper, tag->text);
    pose3d head = room_pose(&user->place, user->now.head);
    double pixel_size = TAG_TANGENT_PER_PIXEL * vec_distance(head.position, tag->point);
    pose3d anchor = facing_eye(tag->point, head.position, quat_rotate(head.rotation, vec_axis(1)));
    vec3d offset = vec_scale(vec(area.width / 2 + TAG_GAP, area.height, 0), pixel_size);
    PUSH(canvas->signs,
         (render_sign){pose_mul(anchor, pose_at(offset)),
                       area.width / 2 * pixel_size,
                       area.height / 2 * pixel_size,
                       {area.x / ATLAS_WIDTH, area.y / ATLAS_HEIGHT, (area.x + area.width) / ATLAS_WIDTH,
                        (area.y + area.height) / ATLAS_HEIGHT}});
}

void presence_add_signs(const presence *user, picture *canvas)
{
    for (int i = 0; i < canvas->tags.count && i < TAG_COLUMNS * TAG_ROWS; i++) {
        add_tag(user, i, canvas);
    }
    double half_width = panel_width(user) / 2 * user->place.scale;
    if (user->shows_panel) {
        // The panel stops half a pixel short of the tags below it, so that filtering does not blend them in.
        PUSH(canvas->signs, (render_sign){room_pose(&user->place, user->panel),
                                          half_width,
                                          half_width * PANEL_SHAPE,
                                          {0, 0, 1, (ATLAS_PANEL_HEIGHT - 0.5) / ATLAS_HEIGHT}});
    }
}
