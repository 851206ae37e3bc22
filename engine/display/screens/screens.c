#include "display/screens/screens.h"

#include "display/screens/mouse_wand.h"
#include "display/screens/tracker.h"
#include "system/system.h"

// A sample is taken to be for one step later than it came, so that every step lies between two samples.
#define SAMPLE_LEAD (1.0 / 90)

#define WIDEST_PANEL 1200.0
#define SAME_WALL 20.0

typedef struct sample {
    double time;
    tracking tracked;
} sample;

typedef struct screens {
    display_backend backend;
    const display_config *room;
    wall wall;
    frame_packet frame;
    bool failed;
    tracker *link; // or NULL
    mouse_wand mouse;
    pose3d head;         // in the room
    const char *warning; // or NULL
    sample samples[2];   // the last two
} screens;

// Tracking has y up, where the room has z.
static pose3d as_tracked(pose3d in_room)
{
    return pose_relative(LOOKING_AHEAD, in_room);
}

room_place screens_place(const room_place *tracked)
{
    return (room_place){pose_mul(tracked->model_from_room, pose_inverse(LOOKING_AHEAD)), tracked->scale};
}

// The first screen, with any others that tile the same wall.
static screen first_wall(const display_config *room)
{
    screen whole = room->screens.items[0];
    mat3d axes = {.x = vec_unit(whole.across), .z = screen_normal(&whole)};
    axes.y = vec_cross(axes.z, axes.x);
    box3d span = box_empty();
    for (const screen *flat = room->screens.items; flat < room->screens.items + room->screens.count; flat++) {
        box3d tile = box_with_point(box_empty(), mat_unapply(&axes, vec_sub(flat->corner, whole.corner)));
        tile = box_with_point(tile, mat_unapply(&axes, vec_sub(screen_point(flat, 1, 1), whole.corner)));
        span = greater(tile.max.z, -tile.min.z) < SAME_WALL ? box_union(span, tile) : span;
    }
    whole.corner = vec_add(whole.corner, mat_apply(&axes, vec(span.min.x, span.min.y, 0)));
    whole.across = vec_scale(axes.x, box_size(span).x);
    whole.up = vec_scale(axes.y, box_size(span).y);
    return whole;
}

// The panel lies on that wall, where the eyes are focused, toward its left.
static room_fixtures fixtures_of(const display_config *room)
{
    const screen *first = (screen[]){first_wall(room)};
    double width = vec_length(first->across);
    double height = vec_length(first->up);
    double panel = lesser(lesser(0.38 * width, height), WIDEST_PANEL);
    mat3d axes = {.x = vec_unit(first->across), .z = screen_normal(first)};
    axes.y = vec_cross(axes.z, axes.x);
    bool shows_floor = false;
    for (int i = 0; i < room->screens.count; i++) {
        shows_floor |= screen_normal(&room->screens.items[i]).z > 0.9;
    }
    return (room_fixtures){
        true,
        as_tracked(display_config_head_at(room, room->eye)),
        shows_floor,
        as_tracked(pose_at(screen_point(first, 0.5, 0.5))).position,
        room->fits_model ? 0.48 * lesser(width, height) : 0,
        as_tracked(pose_make(quat_from_mat(&axes), screen_point(first, 0.01 + panel / width / 2, 0.55))),
        panel};
}

static display_state poll_screens(display_backend *self, error *out_message)
{
    screens *own = (screens *)self;
    bool closed = wall_key_is_down(&own->wall, GLFW_KEY_ESCAPE);
    for (int i = 0; i < own->wall.windows.count; i++) {
        closed |= glfwWindowShouldClose(own->wall.windows.items[i].handle);
    }
    const char *message = own->failed ? own->wall.card.failure.message
                          : closed    ? "the screens were closed"
                                      : own->warning;
    if (message) {
        error_set(out_message, "%s", message);
    }
    return own->failed ? DISPLAY_FAILED : closed ? DISPLAY_LEFT : DISPLAY_RUNNING;
}

static tracked_hand read_tracker(screens *own, double now)
{
    const tracker_state *state = tracker_update(own->link, now);
    const bool *live = state->live;
    pose3d wand = state->poses[TRACKED_WAND];
    own->head = state->seen[TRACKED_HEAD] ? state->poses[TRACKED_HEAD] : own->head;
    own->warning = live[TRACKED_HEAD] && live[TRACKED_WAND] ? NULL
                   : live[TRACKED_HEAD]                     ? "the wand is not tracked"
                   : live[TRACKED_WAND]                     ? "the head is not tracked"
                                                            : "no data from the tracker";
    return (tracked_hand){.tracked = live[TRACKED_WAND],
                          .grip = wand,
                          .aim = wand,
                          .trigger = state->buttons[GRAB_BUTTON],
                          .squeeze = state->buttons[WORLD_BUTTON],
                          .stick = {state->stick[0], state->stick[1]},
                          .fine = state->buttons[PRECISION_BUTTON],
                          .menu = state->buttons[PANEL_BUTTON]};
}

static bool begin_frame(display_backend *self, double *out_time)
{
    screens *own = (screens *)self;
    double now = *out_time = clock_seconds();
    if (!own->link) {
        mouse_wand_update(&own->mouse, &own->wall, self->reach,
                          clamped(now + SAMPLE_LEAD - own->samples[1].time, 0, 0.1));
        own->head = display_config_head_at(own->room, own->mouse.eye);
    }
    tracked_hand wand = own->link ? read_tracker(own, now) : own->mouse.wand;
    wand.grip = as_tracked(wand.grip);
    wand.aim = as_tracked(wand.aim);
    own->samples[0] = own->samples[1];
    own->samples[1] = (sample){now + SAMPLE_LEAD,
                               {.has_head = true,
                                .has_floor = true,
                                .focused = true,
                                .head = as_tracked(own->head),
                                .hands = {{.grip = pose_identity(), .aim = pose_identity()}, wand}}};
    return true;
}

// Only the grip is interpolated, since only that drives a part.
static tracking locate(display_backend *self, double time)
{
    const sample *samples = ((screens *)self)->samples;
    tracking now = samples[1].tracked;
    const tracked_hand *before = &samples[0].tracked.hands[RIGHT_HAND];
    tracked_hand *wand = &now.hands[RIGHT_HAND];
    bool is_steady = before->tracked && (before->trigger > 0 || before->squeeze > 0);
    wand->grip =
        is_steady ? pose_lerp(before->grip, wand->grip,
                              clamped((time - samples[0].time) / (samples[1].time - samples[0].time), 0, 1))
                  : wand->grip;
    return now;
}

static bool wants_picture(display_backend *self)
{
    return !((screens *)self)->failed;
}

static void end_frame(display_backend *self, picture *drawn, const room_place *tracked)
{
    screens *own = (screens *)self;
    room_place place = screens_place(tracked);
    if (drawn) {
        sheet_end(&self->page, VK_NULL_HANDLE);
        ui_backend_keep(&own->frame.panels);
        frame_packet_set(&own->frame, PACKET_DRAW_WINDOWS, own->room, drawn, own->head, &place);
        own->failed =
            !frame_packet_share(&own->frame, &own->wall.card.failure) || !wall_show(&own->wall, &own->frame);
    }
}

static void give_order(frame_packet *frame, packet_command order)
{
    error unused;
    frame_packet_set(frame, order, NULL, NULL, pose_identity(), NULL);
    frame_packet_share(frame, &unused);
    frame_packet_free(frame);
}

static void close_screens(display_backend *self)
{
    screens *own = (screens *)self;
    give_order(&own->frame, PACKET_CLOSE_WINDOWS);
    wall_close_windows(&own->wall);
    tracker_close(own->link);
    free(own);
}

display_backend *screens_open(const display_config *room, error *out_error)
{
    screens *own = NEW(screens, 1);
    own->room = room;
    own->head = display_config_head_at(room, room->eye);
    own->mouse.eye = room->eye;
    own->backend = (display_backend){.fixtures = fixtures_of(room),
                                     .poll = poll_screens,
                                     .begin_frame = begin_frame,
                                     .locate = locate,
                                     .wants_picture = wants_picture,
                                     .end_frame = end_frame,
                                     .close = close_screens};
    own->link =
        room->tracker.protocol == NO_TRACKER ? NULL : tracker_open(&room->tracker, &own->wall.card.failure);
    if ((room->tracker.protocol != NO_TRACKER && !own->link) ||
        !wall_open_windows(&own->wall, room->screens.items, room->screens.count, &own->backend.page)) {
        *out_error = own->wall.card.failure;
        close_screens(&own->backend);
        return NULL;
    }
    mouse_wand_attach(&own->mouse, &own->wall);
    return &own->backend;
}

static bool obey(frame_packet *frame, wall *own, sheet *page, error *out_error)
{
    packet_command order = frame->head.items[0].order;
    if (order == PACKET_CLOSE_WINDOWS) {
        wall_close_windows(own);
        frame->last_geometry = 0;
    }
    if (order != PACKET_DRAW_WINDOWS) {
        return order != PACKET_WRITE_FILES || wall_write_files(frame, out_error);
    }
    bool ok =
        (own->card.device || wall_open_windows(own, frame->screens.items, frame->screens.count, page)) &&
        wall_show(own, frame);
    if (ok) {
        glfwPollEvents();
    }
    return ok || FAIL(out_error, "%s", own->card.failure.message);
}

bool screens_follow(error *out_error)
{
    frame_packet frame = {0};
    wall own = {0};
    sheet page = {0};
    bool ok = frame_packet_share(&frame, out_error);
    while (ok && frame.head.items[0].order != PACKET_QUIT) {
        ok = obey(&frame, &own, &page, out_error) && frame_packet_share(&frame, out_error);
    }
    wall_close_windows(&own);
    glfwTerminate();
    frame_packet_free(&frame);
    return ok;
}

void screens_dismiss(void)
{
    give_order(&(frame_packet){0}, PACKET_QUIT);
}
