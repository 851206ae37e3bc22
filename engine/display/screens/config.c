// Reading a display file.

#include "display/screens/config.h"

#include "system/json_file.h"

#include <stdio.h>
#include <string.h>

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
            json_read_whole(&items[0], low, MOST_PIXELS * 4, &out_pair[0]) &&
            json_read_whole(&items[1], low, MOST_PIXELS * 4, &out_pair[1]));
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
                          json_read_whole(MEMBER(place, "monitor"), 1, 64, &out_output->monitor) &&
                          read_pair(MEMBER(place, "position"), -4 * MOST_PIXELS, out_output->position) &&
                          read_pair(MEMBER(place, "at"), 0, out_output->at));
    if (out_output->monitor > 0) {
        snprintf(out_output->window, sizeof out_output->window, "monitor %d", out_output->monitor);
    }
    return ok;
}

static bool read_stereo(const json_place *object, screen *flat)
{
    int mode = (int)flat->stereo;
    bool ok = json_read_choice(MEMBER(object, "stereo"), stereo_names, STEREO_MODE_COUNT, &mode) &&
              json_read_flag(MEMBER(object, "swap_eyes"), &flat->swaps_eyes);
    flat->stereo = (stereo_mode)mode;
    return ok;
}

static bool read_corners(const json_place *place, screen *flat)
{
    static const char *const keys[] = {"lower_left", "lower_right", "upper_left"};
    vec3d corners[3];
    for (int i = 0; i < 3; i++) {
        if (!json_require(MEMBER(place, keys[i])) || !json_read_point(MEMBER(place, keys[i]), &corners[i])) {
            return false;
        }
    }
    flat->corner = corners[0];
    flat->across = vec_sub(corners[1], corners[0]);
    flat->up = vec_sub(corners[2], corners[0]);
    double degrees = degrees_from(vec_angle(flat->across, flat->up));
    if (lesser(vec_length(flat->across), vec_length(flat->up)) < LEAST_SIDE) {
        return JSON_FAIL(place, "a side is under %g mm long; corners are in millimetres", LEAST_SIDE);
    }
    return fabs(degrees - 90) <= MOST_DEGREES_OFF_SQUARE ||
           JSON_FAIL(place, "its sides meet at %.1f degrees, not at a right angle; check its corners",
                     degrees);
}

// The name becomes that of a file.
static bool read_screen(const json_place *place, const display_config *room, screen *flat)
{
    static const char *const keys[] = {"name",   "lower_left", "lower_right", "upper_left",   "pixels",
                                       "stereo", "swap_eyes",  "output",      "right_output", "rank"};
    if (!json_expect_keys(place, keys, COUNT_OF(keys)) || !json_require(MEMBER(place, "name")) ||
        !read_name(MEMBER(place, "name"), flat->name, sizeof flat->name)) {
        return false;
    }
    bool ok = (*flat->name && *flat->name != '.' && !strchr(flat->name, '/')) ||
              JSON_FAIL(place, "its name must do for a file's");
    for (int i = 0; i < room->screens.count && ok; i++) {
        ok = strcmp(room->screens.items[i].name, flat->name) != 0 ||
             JSON_FAIL(place, "another screen has that name too");
    }
    ok = ok && read_corners(place, flat) && json_require(MEMBER(place, "pixels")) &&
         read_pair(MEMBER(place, "pixels"), 2, flat->pixels) &&
         ((flat->pixels[0] <= MOST_PIXELS && flat->pixels[1] <= MOST_PIXELS) ||
          JSON_FAIL(place, "it may have at most %d pixels on a side", MOST_PIXELS)) &&
         read_stereo(place, flat) && json_read_whole(MEMBER(place, "rank"), 0, 1023, &flat->rank) &&
         read_output(MEMBER(place, "output"), flat->name, "", &flat->outputs[0]) &&
         read_output(MEMBER(place, "right_output"), flat->name, "-right", &flat->outputs[1]);
    if (!ok) {
        error cause = *place->failure;
        error_set(place->failure, "%s (screen \"%s\")", cause.message, flat->name);
    }
    return ok;
}

static bool read_screens(const json_place *root, display_config *room)
{
    json_place list = json_member(root, "screens");
    screen usual = {0};
    int count = 0;
    bool ok = read_stereo(root, &usual) && json_require(&list) && json_read_list(&list, &count) &&
              (count > 0 || JSON_FAIL(&list, "must hold at least one screen"));
    for (int i = 0; i < count && ok; i++) {
        json_place item = json_item(&list, i);
        screen flat = usual;
        flat.rank = i;
        ok = read_screen(&item, room, &flat);
        PUSH(room->screens, flat);
    }
    return ok;
}

static bool read_buttons(const json_place *place, int *buttons)
{
    static const char *const keys[WAND_BUTTON_COUNT] = {"grab", "world", "precision", "panel"};
    bool ok = !place->value || json_expect_keys(place, keys, WAND_BUTTON_COUNT);
    for (int i = 0; i < WAND_BUTTON_COUNT && ok; i++) {
        buttons[i] = i;
        ok = json_read_whole(MEMBER(place, keys[i]), 0, 31, &buttons[i]);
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
                             .port = is_vrpn ? 3883 : 5000,
                             .ids = {0, is_vrpn},
                             .room_from_tracker = pose_identity(),
                             .offsets = {pose_identity(), pose_identity()},
                             .smoothing = 0.01};
    if (!is_vrpn && !json_object_get(place->value, "listen") != !json_object_get(place->value, "address")) {
        return JSON_FAIL(place,
                         "needs both \"address\", the tracker's, and \"listen\", this machine's, or neither");
    }
    return read_name(MEMBER(place, "address"), setup->address, sizeof setup->address) &&
           read_name(MEMBER(place, "listen"), setup->listen, sizeof setup->listen) &&
           json_read_whole(MEMBER(place, "port"), 1, 65535, &setup->port) &&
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
static bool read_eye(const json_place *root, display_config *room)
{
    const screen *first = &room->screens.items[0];
    vec3d standing = vec(0, 0, STANDING_EYE_HEIGHT);
    room->eye = display_config_screen_behind(room, standing) == first
                    ? vec_add_scaled(screen_point(first, 0.5, 0.5), screen_normal(first),
                                     vec_length(first->across) / 2)
                    : standing;
    if (!json_read_point(MEMBER(root, "eye"), &room->eye)) {
        return false;
    }
    const screen *averted = display_config_screen_behind(room, room->eye);
    return !averted || JSON_FAIL(root,
                                 "screen \"%s\" faces away from the eye at (%.0f, %.0f, %.0f); give its "
                                 "corners as they are seen from the front, or give \"eye\"",
                                 averted->name, room->eye.x, room->eye.y, room->eye.z);
}

static bool read_config(const json_place *root, display_config *room)
{
    static const char *const keys[] = {"format",    "version",        "note", "screens", "stereo",
                                       "swap_eyes", "eye_separation", "eye",  "model",   "tracker"};
    if (!json_expect_format(root, DISPLAY_FORMAT, DISPLAY_VERSION) ||
        !json_expect_keys(root, keys, COUNT_OF(keys)) || !read_screens(root, room)) {
        return false;
    }
    int fits = true;
    for (int i = 0; i < room->screens.count; i++) {
        fits &= room->screens.items[i].corner.z > NEAR_THE_FLOOR;
    }
    bool ok =
        read_eye(root, room) &&
        json_read_number(MEMBER(root, "eye_separation"), 0, 200, &room->eye_separation) &&
        json_read_choice(MEMBER(root, "model"), (const char *[]){"life-size", "fit"}, 2, &fits) &&
        (!json_object_get(root->value, "tracker") || read_tracker(MEMBER(root, "tracker"), &room->tracker));
    room->fits_model = fits;
    return ok;
}

bool display_config_open(const char *path, display_config *out_config, error *out_error)
{
    *out_config = (display_config){.eye_separation = 64};
    json_place root;
    bool ok = json_open(path, &root, out_error) && read_config(&root, out_config);
    json_decref(root.value);
    if (!ok) {
        display_config_free(out_config);
    }
    return ok;
}

void display_config_free(display_config *place)
{
    free(place->screens.items);
    *place = (display_config){0};
}
