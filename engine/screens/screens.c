#include "screens/screens.h"

#include "base/system.h"
#include "screens/stand_in.h"
#include "screens/tracker.h"

// A sample is taken to be for one step later than it came, so that every step lies between two samples.
#define SAMPLE_LEAD (1.0 / 90)

#define WIDEST_PANEL 1200.0
#define SAME_WALL 20.0

typedef struct sample {
    double time;
    tracking tracked;
} sample;

typedef struct screens {
    venue venue;
    const site *room;
    wall wall;
    showing frame;
    bool failed;
    tracker *link; // or NULL
    stand_in mouse;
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
static screen first_wall(const site *room)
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
static room_fixtures fixtures_of(const site *room)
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
        as_tracked(site_head_at(room, room->eye)),
        shows_floor,
        as_tracked(pose_at(screen_point(first, 0.5, 0.5))).position,
        room->fits_model ? 0.48 * lesser(width, height) : 0,
        as_tracked(pose_make(quat_from_mat(&axes), screen_point(first, 0.01 + panel / width / 2, 0.55))),
        panel};
}

static venue_state poll_screens(venue *self, error *out_message)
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
    return own->failed ? VENUE_FAILED : closed ? VENUE_LEFT : VENUE_RUNNING;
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

static bool begin_frame(venue *self, double *out_time)
{
    screens *own = (screens *)self;
    double now = *out_time = clock_seconds();
    if (!own->link) {
        stand_in_update(&own->mouse, &own->wall, self->reach,
                        clamped(now + SAMPLE_LEAD - own->samples[1].time, 0, 0.1));
        own->head = site_head_at(own->room, own->mouse.eye);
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
static tracking locate(venue *self, double time)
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

static bool wants_picture(venue *self)
{
    return !((screens *)self)->failed;
}

static void end_frame(venue *self, picture *drawn, const room_place *tracked)
{
    screens *own = (screens *)self;
    room_place place = screens_place(tracked);
    if (drawn) {
        sheet_end(&self->page, VK_NULL_HANDLE);
        ui_backend_keep(&own->frame.panels);
        showing_set(&own->frame, SHOW_IN_WINDOWS, own->room, drawn, own->head, &place);
        own->failed =
            !showing_share(&own->frame, &own->wall.card.failure) || !wall_show(&own->wall, &own->frame);
    }
}

static void give_order(showing *frame, showing_order order)
{
    error unused;
    showing_set(frame, order, NULL, NULL, pose_identity(), NULL);
    showing_share(frame, &unused);
    showing_free(frame);
}

static void close_screens(venue *self)
{
    screens *own = (screens *)self;
    give_order(&own->frame, CLOSE_WINDOWS);
    wall_close_windows(&own->wall);
    tracker_close(own->link);
    free(own);
}

venue *screens_open(const site *room, error *out_error)
{
    screens *own = NEW(screens, 1);
    own->room = room;
    own->head = site_head_at(room, room->eye);
    own->mouse.eye = room->eye;
    own->venue = (venue){.fixtures = fixtures_of(room),
                         .poll = poll_screens,
                         .begin_frame = begin_frame,
                         .locate = locate,
                         .wants_picture = wants_picture,
                         .end_frame = end_frame,
                         .close = close_screens};
    own->link =
        room->tracker.protocol == NO_TRACKER ? NULL : tracker_open(&room->tracker, &own->wall.card.failure);
    if ((room->tracker.protocol != NO_TRACKER && !own->link) ||
        !wall_open_windows(&own->wall, room->screens.items, room->screens.count, &own->venue.page)) {
        *out_error = own->wall.card.failure;
        close_screens(&own->venue);
        return NULL;
    }
    stand_in_attach(&own->mouse, &own->wall);
    return &own->venue;
}

static bool obey(showing *frame, wall *own, sheet *page, error *out_error)
{
    showing_order order = frame->head.items[0].order;
    if (order == CLOSE_WINDOWS) {
        wall_close_windows(own);
        frame->last_geometry = 0;
    }
    if (order != SHOW_IN_WINDOWS) {
        return order != SHOW_IN_FILES || wall_write_files(frame, out_error);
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
    showing frame = {0};
    wall own = {0};
    sheet page = {0};
    bool ok = showing_share(&frame, out_error);
    while (ok && frame.head.items[0].order != END_THE_RUN) {
        ok = obey(&frame, &own, &page, out_error) && showing_share(&frame, out_error);
    }
    wall_close_windows(&own);
    glfwTerminate();
    showing_free(&frame);
    return ok;
}

void screens_dismiss(void)
{
    give_order(&(showing){0}, END_THE_RUN);
}
