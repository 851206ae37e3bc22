// Reading a display file.

#include "display/screens/config.h"

#include "system/json_file.h"

#include <stdio.h>
#include <string.h>

// The defaults, in millimetres and in seconds.
#define USUAL_EYE_SEPARATION 64
#define USUAL_SMOOTHING 0.01

// The ranges that a file may give. The buttons are the bits of one word.
#define MOST_DESKTOP_PIXELS (4 * MOST_PIXELS)
#define LAST_MONITOR 64
#define LAST_RANK 1023
#define LAST_BUTTON 31
#define LAST_PORT 65535
#define MOST_EYE_SEPARATION 200

enum {
    DTRACK_PORT = 5000,
    VRPN_PORT = 3883
};

#define DISPLAY_FORMAT "fitter-display"
#define LEAST_SIDE 10.0
#define MOST_DEGREES_OFF_SQUARE 5.0
#define STANDING_EYE_HEIGHT 1650.0

// A model stands at life size where some screen comes this near to the floor.
#define NEAR_THE_FLOOR 500.0

enum {
    DISPLAY_VERSION = 1,
    MOST_PIXELS = 16384,
    MOST_ID = 255
};

static const char *const stereo_names[STEREO_MODE_COUNT] = {
    "off", "side-by-side", "top-and-bottom", "interleaved", "anaglyph", "two-outputs", "quad-buffer"};

static bool read_name(const json_place *place, char *out_name, size_t size)
{
    const char *text = out_name;
    if (!json_read_text(place, &text) ||
        (strlen(text) >= size && !JSON_FAIL(place, "may have at most %zu letters", size - 1))) {
        return false;
    }
    memmove(out_name, text, strlen(text) + 1);
    text_make_printable(out_name);
    return true;
}

static bool read_pair(const json_place *place, int low, int out_pair[2])
{
    json_place items[2] = {json_item(place, 0), json_item(place, 1)};
    return !place->value ||
           ((json_array_size(place->value) == 2 || JSON_FAIL(place, "must be two whole numbers")) &&
            json_read_whole(&items[0], low, MOST_DESKTOP_PIXELS, &out_pair[0]) &&
            json_read_whole(&items[1], low, MOST_DESKTOP_PIXELS, &out_pair[1]));
}

static bool read_output(const json_place *place, const char *name, const char *suffix,
                        screen_output *out_output)
{
    static const char *const keys[] = {"window", "monitor", "position", "at"};
    snprintf(out_output->window, sizeof out_output->window, "%s%s", name, suffix);
    out_output->is_placed = json_object_get(place->value, "position");
    bool ok =
        !place->value || (json_expect_keys(place, keys, COUNT_OF(keys)) &&
                          read_name(MEMBER(place, "window"), out_output->window, LONGEST_NAME) &&
                          json_read_whole(MEMBER(place, "monitor"), 1, LAST_MONITOR, &out_output->monitor) &&
                          read_pair(MEMBER(place, "position"), -4 * MOST_PIXELS, out_output->position) &&
                          read_pair(MEMBER(place, "at"), 0, out_output->at));
    if (out_output->monitor > 0) {
        snprintf(out_output->window, sizeof out_output->window, "monitor %d", out_output->monitor);
    }
    return ok;
}

static bool read_stereo(const json_place *object, projection_screen *screen)
{
    int mode = (int)screen->stereo;
    bool ok = json_read_choice(MEMBER(object, "stereo"), stereo_names, STEREO_MODE_COUNT, &mode) &&
              json_read_flag(MEMBER(object, "swap_eyes"), &screen->swaps_eyes);
    screen->stereo = (stereo_mode)mode;
    return ok;
}

static bool read_corners(const json_place *place, projection_screen *screen)
{
    static const char *const keys[] = {"lower_left", "lower_right", "upper_left"};
    vec3d corners[3];
    for (int i = 0; i < 3; i++) {
        if (!json_require(MEMBER(place, keys[i])) || !json_read_point(MEMBER(place, keys[i]), &corners[i])) {
            return false;
        }
    }
    screen->corner = corners[0];
    screen->across = vec_sub(corners[1], corners[0]);
    screen->up = vec_sub(corners[2], corners[0]);
    double degrees = degrees_from(vec_angle(screen->across, screen->up));
    if (lesser(vec_length(screen->across), vec_length(screen->up)) < LEAST_SIDE) {
        return JSON_FAIL(place, "a side is under %g mm long; corners are in millimetres", LEAST_SIDE);
    }
    return fabs(degrees - 90) <= MOST_DEGREES_OFF_SQUARE ||
           JSON_FAIL(place, "its sides meet at %.1f degrees, not at a right angle; check its corners",
                     degrees);
}

// The name becomes that of a file.
static bool read_screen(const json_place *place, const display_config *config, projection_screen *screen)
{
    static const char *const keys[] = {"name",   "lower_left", "lower_right", "upper_left",   "pixels",
                                       "stereo", "swap_eyes",  "output",      "right_output", "rank"};
    if (!json_expect_keys(place, keys, COUNT_OF(keys)) || !json_require(MEMBER(place, "name")) ||
        !read_name(MEMBER(place, "name"), screen->name, sizeof screen->name)) {
        return false;
    }
    bool ok = (*screen->name && *screen->name != '.' && !strchr(screen->name, '/')) ||
              JSON_FAIL(place, "its name must do for a file's");
    for (int i = 0; i < config->screens.count && ok; i++) {
        ok = strcmp(config->screens.items[i].name, screen->name) != 0 ||
             JSON_FAIL(place, "another screen has that name too");
    }
    ok = ok && read_corners(place, screen) && json_require(MEMBER(place, "pixels")) &&
         read_pair(MEMBER(place, "pixels"), 2, screen->pixels) &&
         ((screen->pixels[0] <= MOST_PIXELS && screen->pixels[1] <= MOST_PIXELS) ||
          JSON_FAIL(place, "it may have at most %d pixels on a side", MOST_PIXELS)) &&
         read_stereo(place, screen) && json_read_whole(MEMBER(place, "rank"), 0, LAST_RANK, &screen->rank) &&
         read_output(MEMBER(place, "output"), screen->name, "", &screen->outputs[0]) &&
         read_output(MEMBER(place, "right_output"), screen->name, "-right", &screen->outputs[1]);
    if (!ok) {
        error cause = *place->failure;
        error_set(place->failure, "%s (screen \"%s\")", cause.message, screen->name);
    }
    return ok;
}

static bool read_screens(const json_place *root, display_config *config)
{
    json_place list = json_member(root, "screens");
    projection_screen defaults = {0};
    int count = 0;
    bool ok = read_stereo(root, &defaults) && json_require(&list) && json_read_list(&list, &count) &&
              (count > 0 || JSON_FAIL(&list, "must hold at least one screen"));
    for (int i = 0; i < count && ok; i++) {
        json_place item = json_item(&list, i);
        projection_screen screen = defaults;
        screen.rank = i;
        ok = read_screen(&item, config, &screen);
        PUSH(config->screens, screen);
    }
    return ok;
}

static bool read_buttons(const json_place *place, int *buttons)
{
    static const char *const keys[WAND_BUTTON_COUNT] = {"grab", "world", "precision", "panel"};
    bool ok = !place->value || json_expect_keys(place, keys, WAND_BUTTON_COUNT);
    for (int i = 0; i < WAND_BUTTON_COUNT && ok; i++) {
        buttons[i] = i;
        ok = json_read_whole(MEMBER(place, keys[i]), 0, LAST_BUTTON, &buttons[i]);
    }
    return ok;
}

static bool read_tracker(const json_place *place, tracker_setup *setup)
{
    static const char *const keys[] = {"protocol", "address",           "listen",      "port",
                                       "device",   "wand_device",       "head",        "wand",
                                       "buttons",  "room_from_tracker", "head_offset", "wand_offset",
                                       "smoothing"};
    int is_vrpn = 0;
    if (!json_expect_keys(place, keys, COUNT_OF(keys)) || !json_require(MEMBER(place, "protocol")) ||
        !json_read_choice(MEMBER(place, "protocol"), (const char *[]){"dtrack", "vrpn"}, 2, &is_vrpn)) {
        return false;
    }
    *setup = (tracker_setup){.protocol = is_vrpn ? VRPN : DTRACK,
                             .address = "127.0.0.1",
                             .listen = "127.0.0.1",
                             .port = is_vrpn ? VRPN_PORT : DTRACK_PORT,
                             .ids = {0, is_vrpn},
                             .room_from_tracker = pose_identity(),
                             .offsets = {pose_identity(), pose_identity()},
                             .smoothing = USUAL_SMOOTHING};
    if (!is_vrpn && !json_object_get(place->value, "listen") != !json_object_get(place->value, "address")) {
        return JSON_FAIL(place,
                         "needs both \"address\", the tracker's, and \"listen\", this machine's, or neither");
    }
    return read_name(MEMBER(place, "address"), setup->address, sizeof setup->address) &&
           read_name(MEMBER(place, "listen"), setup->listen, sizeof setup->listen) &&
           json_read_whole(MEMBER(place, "port"), 1, LAST_PORT, &setup->port) &&
           read_name(MEMBER(place, "device"), setup->device, LONGEST_NAME) &&
           read_name(MEMBER(place, json_object_get(place->value, "wand_device") ? "wand_device" : "device"),
                     setup->wand_device, LONGEST_NAME) &&
           json_read_whole(MEMBER(place, "head"), 0, MOST_ID, &setup->ids[TRACKED_HEAD]) &&
           json_read_whole(MEMBER(place, "wand"), 0, MOST_ID, &setup->ids[TRACKED_WAND]) &&
           read_buttons(MEMBER(place, "buttons"), setup->buttons) &&
           json_read_motion(MEMBER(place, "room_from_tracker"), &setup->room_from_tracker) &&
           json_read_motion(MEMBER(place, "head_offset"), &setup->offsets[TRACKED_HEAD]) &&
           json_read_motion(MEMBER(place, "wand_offset"), &setup->offsets[TRACKED_WAND]) &&
           json_read_number(MEMBER(place, "smoothing"), 0, 1, &setup->smoothing);
}

// Standing at the origin or, if that will not do, square in front of the first screen.
static bool read_eye(const json_place *root, display_config *config)
{
    const projection_screen *first = &config->screens.items[0];
    vec3d standing_eye = vec(0, 0, STANDING_EYE_HEIGHT);
    config->eye = standing_eye;
    if (display_config_screen_behind(config, standing_eye) == first) {
        config->eye = vec_add_scaled(screen_point(first, 0.5, 0.5), screen_normal(first),
                                     vec_length(first->across) / 2);
    }
    if (!json_read_point(MEMBER(root, "eye"), &config->eye)) {
        return false;
    }
    const projection_screen *screen_behind = display_config_screen_behind(config, config->eye);
    return !screen_behind ||
           JSON_FAIL(root,
                     "screen \"%s\" faces away from the eye at (%.0f, %.0f, %.0f); give its "
                     "corners as they are seen from the front, or give \"eye\"",
                     screen_behind->name, config->eye.x, config->eye.y, config->eye.z);
}

static bool read_config(const json_place *root, display_config *config)
{
    static const char *const keys[] = {"format",    "version",        "note", "screens", "stereo",
                                       "swap_eyes", "eye_separation", "eye",  "model",   "tracker"};
    if (!json_expect_format(root, DISPLAY_FORMAT, DISPLAY_VERSION) ||
        !json_expect_keys(root, keys, COUNT_OF(keys)) || !read_screens(root, config)) {
        return false;
    }
    int fits = true;
    for (int i = 0; i < config->screens.count; i++) {
        fits = fits && config->screens.items[i].corner.z > NEAR_THE_FLOOR;
    }
    bool ok =
        read_eye(root, config) &&
        json_read_number(MEMBER(root, "eye_separation"), 0, MOST_EYE_SEPARATION, &config->eye_separation) &&
        json_read_choice(MEMBER(root, "model"), (const char *[]){"life-size", "fit"}, 2, &fits) &&
        (!json_object_get(root->value, "tracker") || read_tracker(MEMBER(root, "tracker"), &config->tracker));
    config->fits_model = fits;
    return ok;
}

bool display_config_open(const char *path, display_config *out_config, error *out_error)
{
    *out_config = (display_config){.eye_separation = USUAL_EYE_SEPARATION};
    json_place root;
    bool ok = json_open(path, &root, out_error) && read_config(&root, out_config);
    json_decref(root.value);
    if (!ok) {
        display_config_free(out_config);
    }
    return ok;
}

void display_config_free(display_config *config)
{
    free(config->screens.items);
    *config = (display_config){0};
}
