#include "display/screens/screens.h"

#include "display/screens/mouse_wand.h"
#include "display/screens/tracker.h"
#include "system/system.h"

// A sample is taken to be for one step later than it came, so that every step lies between two samples.
#define SAMPLE_LEAD (1.0 / 90)

// The panel's width, in millimetres and as a share of the wall's, is at most this.
#define WIDEST_PANEL 1200.0
#define WIDEST_PANEL_SHARE 0.38

// Where the panel's left edge and its middle lie, as shares of the wall's width and height.
#define PANEL_MARGIN_SHARE 0.01
#define PANEL_HEIGHT_SHARE 0.55

// The radius of a model that is fitted to the wall, as a share of the wall's shorter side.
#define FITTED_RADIUS_SHARE 0.48

// Screens within this many millimetres of one plane are tiles of the same wall.
#define SAME_WALL 20.0

// After a stall, the keys move the head no farther than they would in this many seconds.
#define LONGEST_FRAME 0.1

typedef struct sample {
    double time;
    tracking tracked;
} sample;

typedef struct screens_backend {
    display_backend backend;
    const display_config *room;
    screen_wall wall;
    frame_packet frame;
    bool failed;
    tracker *link; // or NULL
    mouse_wand mouse;
    pose3d head;         // in the room
    const char *warning; // or NULL
    sample samples[2];   // the last two
} screens_backend;

// Tracking has y up, where the room has z.
static pose3d as_tracked(pose3d in_room)
{
    return pose_relative(LOOKING_AHEAD, in_room);
}

room_place screens_place(const room_place *tracked_place)
{
    return (room_place){pose_mul(tracked_place->model_from_room, pose_inverse(LOOKING_AHEAD)),
                        tracked_place->scale};
}

// The first screen, with any others that tile the same wall.
static projection_screen first_wall(const display_config *config)
{
    projection_screen wall = config->screens.items[0];
    mat3d axes = {.x = vec_unit(wall.across), .z = screen_normal(&wall)};
    axes.y = vec_cross(axes.z, axes.x);
    box3d span = box_empty();
    for (const projection_screen *screen = config->screens.items;
         screen < config->screens.items + config->screens.count; screen++) {
        box3d tile = box_with_point(box_empty(), mat_unapply(&axes, vec_sub(screen->corner, wall.corner)));
        tile = box_with_point(tile, mat_unapply(&axes, vec_sub(screen_point(screen, 1, 1), wall.corner)));
        if (greater(tile.max.z, -tile.min.z) < SAME_WALL) {
            span = box_union(span, tile);
        }
    }
    wall.corner = vec_add(wall.corner, mat_apply(&axes, vec(span.min.x, span.min.y, 0)));
    wall.across = vec_scale(axes.x, box_size(span).x);
    wall.up = vec_scale(axes.y, box_size(span).y);
    return wall;
}

// The panel lies on that wall, where the eyes are focused, toward its left.
static room_fixtures fixtures_of(const display_config *config)
{
    const projection_screen main_wall = first_wall(config);
    const projection_screen *first = &main_wall;
    double width = vec_length(first->across);
    double height = vec_length(first->up);
    double panel = lesser(lesser(WIDEST_PANEL_SHARE * width, height), WIDEST_PANEL);
    mat3d axes = {.x = vec_unit(first->across), .z = screen_normal(first)};
    axes.y = vec_cross(axes.z, axes.x);
    bool shows_floor = false;
    for (int i = 0; i < config->screens.count; i++) {
        shows_floor = shows_floor || screen_normal(&config->screens.items[i]).z > SCREEN_FACING_COSINE;
    }
    vec3d panel_centre = screen_point(first, PANEL_MARGIN_SHARE + panel / width / 2, PANEL_HEIGHT_SHARE);
    return (room_fixtures){.present = true,
                           .head = as_tracked(display_config_head_at(config, config->eye)),
                           .shows_floor = shows_floor,
                           .showcase = as_tracked(pose_at(screen_point(first, 0.5, 0.5))).position,
                           .showcase_radius =
                               config->fits_model ? FITTED_RADIUS_SHARE * lesser(width, height) : 0,
                           .panel = as_tracked(pose_make(quat_from_mat(&axes), panel_centre)),
                           .panel_width = panel};
}

static display_state poll_screens(display_backend *self, error *out_message)
{
    screens_backend *screens = (screens_backend *)self;
    bool closed = wall_key_is_down(&screens->wall, GLFW_KEY_ESCAPE);
    for (int i = 0; i < screens->wall.windows.count; i++) {
        closed = closed || glfwWindowShouldClose(screens->wall.windows.items[i].handle);
    }
    if (screens->failed) {
        error_set(out_message, "%s", screens->wall.gpu.failure.message);
        return DISPLAY_FAILED;
    }
    if (closed) {
        error_set(out_message, "the screens were closed");
        return DISPLAY_LEFT;
    }
    if (screens->warning) {
        error_set(out_message, "%s", screens->warning);
    }
    return DISPLAY_RUNNING;
}

// NULL while both the head and the wand are tracked.
static const char *tracking_warning(const bool live[TRACKED_COUNT])
{
    if (!live[TRACKED_HEAD] && !live[TRACKED_WAND]) {
        return "no data from the tracker";
    }
    if (!live[TRACKED_HEAD]) {
        return "the head is not tracked";
    }
    if (!live[TRACKED_WAND]) {
        return "the wand is not tracked";
    }
    return NULL;
}

static tracked_hand read_tracker(screens_backend *screens, double now)
{
    const tracker_state *state = tracker_update(screens->link, now);
    const bool *live = state->live;
    pose3d wand = state->poses[TRACKED_WAND];
    if (state->seen[TRACKED_HEAD]) {
        screens->head = state->poses[TRACKED_HEAD];
    }
    screens->warning = tracking_warning(live);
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
    screens_backend *screens = (screens_backend *)self;
    double now = clock_seconds();
    *out_time = now;
    if (!screens->link) {
        mouse_wand_update(&screens->mouse, &screens->wall, self->reach,
                          clamped(now + SAMPLE_LEAD - screens->samples[1].time, 0, LONGEST_FRAME));
        screens->head = display_config_head_at(screens->room, screens->mouse.eye);
    }
    tracked_hand wand = screens->link ? read_tracker(screens, now) : screens->mouse.wand;
    wand.grip = as_tracked(wand.grip);
    wand.aim = as_tracked(wand.aim);
    screens->samples[0] = screens->samples[1];
    screens->samples[1] = (sample){now + SAMPLE_LEAD,
                                   {.has_head = true,
                                    .has_floor = true,
                                    .focused = true,
                                    .head = as_tracked(screens->head),
                                    .hands = {{.grip = pose_identity(), .aim = pose_identity()}, wand}}};
    return true;
}

// Only the grip is interpolated, since only that drives a part.
static tracking locate(display_backend *self, double time)
{
    const sample *samples = ((screens_backend *)self)->samples;
    tracking now = samples[1].tracked;
    const tracked_hand *before = &samples[0].tracked.hands[RIGHT_HAND];
    tracked_hand *wand = &now.hands[RIGHT_HAND];
    bool is_steady = before->tracked && (before->trigger > 0 || before->squeeze > 0);
    if (is_steady) {
        double share = clamped((time - samples[0].time) / (samples[1].time - samples[0].time), 0, 1);
        wand->grip = pose_lerp(before->grip, wand->grip, share);
    }
    return now;
}

static bool wants_picture(display_backend *self)
{
    return !((screens_backend *)self)->failed;
}

static void end_frame(display_backend *self, picture *drawing, const room_place *tracked_place)
{
    screens_backend *screens = (screens_backend *)self;
    room_place place = screens_place(tracked_place);
    if (drawing) {
        atlas_end(&self->atlas, VK_NULL_HANDLE);
        ui_backend_keep(&screens->frame.panels);
        frame_packet_set(&screens->frame, PACKET_DRAW_WINDOWS, screens->room, drawing, screens->head, &place);
        screens->failed = !frame_packet_share(&screens->frame, &screens->wall.gpu.failure) ||
                          !wall_show(&screens->wall, &screens->frame);
    }
}

// Sending fails only if the cluster is broken, and then the other ranks are stopping already.
static void send_command(frame_packet *frame, packet_command command)
{
    error ignored_error;
    frame_packet_set(frame, command, NULL, NULL, pose_identity(), NULL);
    frame_packet_share(frame, &ignored_error);
    frame_packet_free(frame);
}

static void close_screens(display_backend *self)
{
    screens_backend *screens = (screens_backend *)self;
    send_command(&screens->frame, PACKET_CLOSE_WINDOWS);
    wall_close_windows(&screens->wall);
    tracker_close(screens->link);
    free(screens);
}

display_backend *screens_open(const display_config *config, error *out_error)
{
    screens_backend *screens = NEW(screens_backend, 1);
    screens->room = config;
    screens->head = display_config_head_at(config, config->eye);
    screens->mouse.eye = config->eye;
    screens->backend = (display_backend){.fixtures = fixtures_of(config),
                                         .poll = poll_screens,
                                         .begin_frame = begin_frame,
                                         .locate = locate,
                                         .wants_picture = wants_picture,
                                         .end_frame = end_frame,
                                         .close = close_screens};
    bool has_tracker = config->tracker.protocol != NO_TRACKER;
    if (has_tracker) {
        screens->link = tracker_open(&config->tracker, &screens->wall.gpu.failure);
    }
    if ((has_tracker && !screens->link) ||
        !wall_open_windows(&screens->wall, config->screens.items, config->screens.count,
                           &screens->backend.atlas)) {
        *out_error = screens->wall.gpu.failure;
        close_screens(&screens->backend);
        return NULL;
    }
    mouse_wand_attach(&screens->mouse, &screens->wall);
    return &screens->backend;
}

static bool run_command(frame_packet *frame, screen_wall *wall, display_atlas *atlas, error *out_error)
{
    packet_command command = frame->header.items[0].command;
    if (command == PACKET_CLOSE_WINDOWS) {
        wall_close_windows(wall);
        frame->last_geometry = 0;
    }
    if (command == PACKET_WRITE_FILES) {
        return wall_write_files(frame, out_error);
    }
    if (command != PACKET_DRAW_WINDOWS) {
        return true;
    }
    bool ok =
        (wall->gpu.device || wall_open_windows(wall, frame->screens.items, frame->screens.count, atlas)) &&
        wall_show(wall, frame);
    if (ok) {
        glfwPollEvents();
    }
    return ok || FAIL(out_error, "%s", wall->gpu.failure.message);
}

bool screens_follow(error *out_error)
{
    frame_packet frame = {0};
    screen_wall wall = {0};
    display_atlas atlas = {0};
    bool ok = frame_packet_share(&frame, out_error);
    while (ok && frame.header.items[0].command != PACKET_QUIT) {
        ok = run_command(&frame, &wall, &atlas, out_error) && frame_packet_share(&frame, out_error);
    }
    wall_close_windows(&wall);
    glfwTerminate();
    frame_packet_free(&frame);
    return ok;
}

void screens_dismiss(void)
{
    send_command(&(frame_packet){0}, PACKET_QUIT);
}
