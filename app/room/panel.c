// The panel in the room or on the wrist, and the tags. Both are pieces of the sheet.

#include "room/presence.h"

#include "display/sheet.h"

// Either way, a line of text is over a degree high.
#define WIDTH_IN_ROOM 520.0
#define DISTANCE_IN_ROOM 620.0
#define WIDTH_ON_WRIST 300.0

#define GAP_ABOVE_WRIST 60
#define SLOPE_BELOW_EYES 0.3
#define LONGEST_RAY 10000

#define PANEL_SHAPE ((double)SHEET_PANEL_HEIGHT / SHEET_WIDTH)
#define TAG_TANGENT_PER_PIXEL 0.0009
#define NOTCHES_PER_SECOND 8

enum {
    TAG_COLUMNS = 2,
    TAG_ROWS = 3
};

static int off_hand(const presence *user)
{
    return user->left_handed ? RIGHT_HAND : LEFT_HAND;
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
    vec3d toward = vec_unit(vec_sub(eye, place));
    vec3d right = vec_cross(up, toward);
    right = vec_length(right) > 1e-6 ? vec_unit(right) : vec_perpendicular(toward);
    return pose_make(quat_from_mat(&(mat3d){right, vec_cross(toward, right), toward}), place);
}

void presence_summon_panel(presence *user, double aside)
{
    if (user->fixtures.present) {
        user->panel = user->fixtures.panel;
        return;
    }
    pose3d head = user->now.head;
    vec3d ahead = vec_cross(vec_axis(1), quat_rotate(head.rotation, vec_axis(0)));
    ahead = quat_rotate(quat_from_turn(vec(0, user->left_handed ? -aside : aside, 0)), vec_unit(ahead));
    user->panel =
        facing_eye(vec_add_scaled(head.position, vec_unit(vec_add(ahead, vec(0, -SLOPE_BELOW_EYES, 0))),
                                  DISTANCE_IN_ROOM),
                   head.position, vec_axis(1));
}

void presence_carry_panel(presence *user)
{
    const tracked_hand *carrier = &user->now.hands[off_hand(user)];
    if (user->panel_on_wrist && carrier->tracked) {
        user->panel = facing_eye(
            vec_add(carrier->grip.position, vec(0, GAP_ABOVE_WRIST + WIDTH_ON_WRIST * PANEL_SHAPE / 2, 0)),
            user->now.head.position, vec_axis(1));
    }
}

// A hand that has pressed on the panel stays with it beyond its edge, as a mouse does with a slider.
void presence_point_at_panel(presence *user, int hand)
{
    room_hand *hand_state = &user->hands[hand];
    ray line = ray_into(presence_aim_ray(user->now.hands[hand].aim), user->panel);
    hand_state->on_panel = false;
    if (!user->panel_shown || !user->now.hands[hand].tracked || !user->now.focused || hand_state->touches ||
        line.origin.z <= 0 || line.direction.z >= 0 || (user->panel_on_wrist && hand == off_hand(user))) {
        return;
    }
    double distance = line.origin.z / -line.direction.z;
    vec3d hit = vec_scale(ray_at(line, distance), 1 / panel_width(user));
    hand_state->panel_place[0] = 0.5 + hit.x;
    hand_state->panel_place[1] = 0.5 - hit.y / PANEL_SHAPE;
    hand_state->on_panel =
        hand_state->activity == ROOM_ON_PANEL ||
        (hand_state->activity == ROOM_IDLE && fabs(hit.x) < 0.5 && fabs(hit.y) < PANEL_SHAPE / 2);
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
    double scroll = hand_state->on_panel && hand_state->down[ROOM_STICK] ? user->now.hands[hand].stick[1] : 0;
    return (ui_pointer){
        hand_state->on_panel, hand_state->activity == ROOM_ON_PANEL, hand_state->panel_place[0] * SHEET_WIDTH,
        hand_state->panel_place[1] * SHEET_PANEL_HEIGHT, scroll * NOTCHES_PER_SECOND * seconds};
}

static void add_tag(const presence *user, int index, picture *canvas)
{
    const picture_tag *tag = &canvas->tags.items[index];
    int row = index / TAG_COLUMNS;
    ui_rect area = ui_tag((index % TAG_COLUMNS + 0.5) * SHEET_WIDTH / TAG_COLUMNS,
                          SHEET_PANEL_HEIGHT + (row + 0.5) * (SHEET_HEIGHT - SHEET_PANEL_HEIGHT) / TAG_ROWS,
                          tag->paper, tag->text);
    vec3d eye = room_point(&user->place, user->now.head.position);
    double pixel = TAG_TANGENT_PER_PIXEL * vec_distance(eye, tag->point);
    pose3d pose =
        pose_mul(facing_eye(tag->point, eye,
                            quat_rotate(room_pose(&user->place, user->now.head).rotation, vec_axis(1))),
                 pose_at(vec_scale(vec(area.width / 2 + 12, area.height, 0), pixel)));
    PUSH(canvas->signs,
         (render_sign){pose,
                       area.width / 2 * pixel,
                       area.height / 2 * pixel,
                       {area.x / SHEET_WIDTH, area.y / SHEET_HEIGHT, (area.x + area.width) / SHEET_WIDTH,
                        (area.y + area.height) / SHEET_HEIGHT}});
}

void presence_add_signs(const presence *user, picture *canvas)
{
    for (int i = 0; i < canvas->tags.count && i < TAG_COLUMNS * TAG_ROWS; i++) {
        add_tag(user, i, canvas);
    }
    double half = panel_width(user) / 2 * user->place.scale;
    if (user->panel_shown) {
        PUSH(canvas->signs, (render_sign){room_pose(&user->place, user->panel),
                                          half,
                                          half * PANEL_SHAPE,
                                          {0, 0, 1, (SHEET_PANEL_HEIGHT - 0.5) / SHEET_HEIGHT}});
    }
}
