// The widths of the tools' heads come from the table. Their other proportions are those of ordinary tools.

#include "scene/toolbox.h"

#include "cad/modeller/modeller.h"

#include <string.h>

// A tool stays this far above what the head bears on, or the bottom of its recess.
#define SEAT_GAP 0.3

// A tool fits a drive whose size differs from its own by less than this.
#define SAME_SIZE 0.1

#define RATCHET_THICKNESS 14.0
#define LONGEST_DRIVER_GRIP 100.0

// The stock tools are drawn to these proportions. The first are multiples of the size across the flats, and
// each EXTRA is added in millimetres.
#define SPANNER_THICKNESS 0.4
#define HANDLE_LENGTH 11
#define HANDLE_EXTRA 30
#define SOCKET_LENGTH 1.5
#define SOCKET_EXTRA 8
#define SOCKET_DEPTH 1.4
#define KEY_HEIGHT 3.5
#define KEY_EXTRA 12
#define KEY_ARM_RADIUS 0.45
#define LEAST_SHAFT_RADIUS 0.8

// Shares of half the size.
#define THROAT_DEPTH 1.2
#define HANDLE_WIDTH 0.9

// Shares of the width of the tool's head.
#define DEEPEST_THROAT 0.4
#define EXTENSION_WIDTH 0.7
#define RATCHET_WIDTH 1.4

// Shares of the radius of the screw's head.
#define CROSS_SHAFT_RADIUS 0.3
#define SLOT_SHAFT_RADIUS 0.6

// Shares of the shaft's width, of the ratchet's thickness, and of the handle's length.
#define BLADE_WIDTH 0.9
#define RATCHET_BAR_RADIUS 0.45
#define GRIP_PLACE 0.8

// In millimetres.
#define NARROWEST_RATCHET 22
#define SCREWDRIVER_GRIP_WIDTH 26

static const colour tool_colour = {70, 200, 215, 255}; // unlike the grey of most models

// Sets of drives.
enum {
    HEXAGONS = 1U << HEX_DRIVE,
    FLATS = HEXAGONS | 1U << FLATS_DRIVE,
    SOCKETS = 1U << SOCKET_DRIVE | 1U << TORX_DRIVE,
    SLOTS = 1U << SLOT_DRIVE | 1U << CROSS_DRIVE
};

static const struct {
    const char *name;
    tool_family family;
    unsigned drives;
    double extension; // in millimetres: of a ratchet or a key, or the whole shaft of a driver
} stock[STOCK_TOOLS] = {{"open spanner", OPEN_SPANNER, FLATS, 0},
                        {"ring spanner", RING_SPANNER, HEXAGONS, 0},
                        {"ratchet", RATCHET, HEXAGONS, 0},
                        {"ratchet with short extension", RATCHET, HEXAGONS, 75},
                        {"ratchet with long extension", RATCHET, HEXAGONS, 250},
                        {"hex key", HEX_KEY, SOCKETS, 0},
                        {"screwdriver", SCREWDRIVER, SLOTS, 100},
                        {"long hex key", HEX_KEY, SOCKETS, 60},
                        {"hex driver", SCREWDRIVER, SOCKETS, 100},
                        {"long hex driver", SCREWDRIVER, SOCKETS, 200},
                        {"nut driver", SCREWDRIVER, HEXAGONS, 100},
                        {"stubby screwdriver", SCREWDRIVER, SLOTS, 25},
                        {"long screwdriver", SCREWDRIVER, SLOTS, 200}};

static const own_tool *own_of(const fitter_scene *scene, int tool)
{
    return tool < STOCK_TOOLS ? NULL : &scene->tools.items[tool - STOCK_TOOLS];
}

int toolbox_count(const fitter_scene *scene)
{
    return STOCK_TOOLS + scene->tools.count;
}

const char *toolbox_name(const fitter_scene *scene, int tool)
{
    if (tool < STOCK_TOOLS) {
        return stock[tool].name;
    }
    return part_id(&scene->assembly, own_of(scene, tool)->part);
}

bool toolbox_fits(const fitter_scene *scene, int tool, const fastener *target)
{
    if (target->kind == NOT_A_FASTENER) {
        return false;
    }
    drive_kind drive = target->drive == NO_DRIVE ? HEX_DRIVE : target->drive;
    const own_tool *custom_tool = own_of(scene, tool);
    if (custom_tool) {
        return custom_tool->drive == drive && fabs(custom_tool->size - target->size) < SAME_SIZE;
    }
    return stock[tool].drives >> drive & 1U;
}

double toolbox_least_swing(const fitter_scene *scene, int tool)
{
    if (tool < STOCK_TOOLS) {
        return scene->standards.least_swing[stock[tool].family];
    }
    return own_of(scene, tool)->least_swing;
}

// Everything that a stock tool is drawn from.
typedef struct pattern {
    modeller *shop;
    tool_family family;
    const fastener *target;
    double size;
    double head_width, reach, length;
    double height;      // of the handle's underside
    double grip_height; // of its middle
} pattern;

static pattern pattern_for(const standards *tables, int tool, const fastener *target)
{
    const thread_size *row = tables->threads;
    double size = target->size;
    for (int i = 1; i < tables->thread_count; i++) {
        if (fabs(tables->threads[i].across_flats - size) < fabs(row->across_flats - size)) {
            row = &tables->threads[i];
        }
    }
    double scale = size / row->across_flats;
    pattern dimensions = {.family = stock[tool].family,
                          .target = target,
                          .size = size,
                          .head_width = scale * row->socket,
                          .reach = size,
                          .length = HANDLE_LENGTH * size + HANDLE_EXTRA};
    switch (dimensions.family) {
    case RATCHET:
        dimensions.height = SOCKET_LENGTH * size + SOCKET_EXTRA + stock[tool].extension;
        dimensions.grip_height = dimensions.height + RATCHET_THICKNESS / 2;
        break;
    case HEX_KEY:
        dimensions.height = KEY_HEIGHT * size + KEY_EXTRA + stock[tool].extension;
        dimensions.grip_height = dimensions.height;
        break;
    case SCREWDRIVER:
        if (stock[tool].drives == SLOTS) {
            dimensions.reach = target->head_radius;
        }
        dimensions.height = stock[tool].extension;
        dimensions.length = lesser(dimensions.height, LONGEST_DRIVER_GRIP);
        dimensions.grip_height = dimensions.height + dimensions.length / 2;
        break;
    default:
        dimensions.head_width = scale * (dimensions.family == OPEN_SPANNER ? row->open : row->ring);
        dimensions.reach = SPANNER_THICKNESS * size;
        dimensions.grip_height = dimensions.reach / 2;
    }
    return dimensions;
}

static solid upright(const pattern *tool_pattern, double from, double to, double width)
{
    return solid_cylinder(tool_pattern->shop, vec(0, 0, from), vec(0, 0, to), width / 2);
}

// With `star`, two hexagons a twelfth of a turn apart.
static solid hexagon(const pattern *tool_pattern, double from, double to, bool star)
{
    vec3d corners[24];
    int count = star ? 24 : 6;
    for (int i = 0; i < count; i++) {
        double radius = tool_pattern->size / 2 / cos(star && i % 2 ? PI / 12 : PI / 6);
        corners[i] = vec(radius * cos(2 * PI * i / count), radius * sin(2 * PI * i / count), from);
    }
    return solid_prism(tool_pattern->shop, corners, count, vec(0, 0, to - from));
}

// The space between the jaws, which must clear the round part of a head that has only two flats.
static solid jaws(const pattern *tool_pattern)
{
    if (tool_pattern->family == RING_SPANNER) {
        return hexagon(tool_pattern, -1, tool_pattern->reach + 1, true);
    }
    double half = tool_pattern->size / 2;
    double throat = THROAT_DEPTH * half;
    if (tool_pattern->target->drive == FLATS_DRIVE) {
        throat = greater(
            throat, lesser(tool_pattern->target->head_radius, DEEPEST_THROAT * tool_pattern->head_width));
    }
    return solid_box(tool_pattern->shop, box_make(vec(-tool_pattern->length, -half, -1),
                                                  vec(throat, half, tool_pattern->reach + 1)));
}

static solid spanner(const pattern *tool_pattern)
{
    double half = tool_pattern->size / 2;
    solid handle = solid_box(tool_pattern->shop,
                             box_make(vec(0, -HANDLE_WIDTH * half, 0),
                                      vec(tool_pattern->length, HANDLE_WIDTH * half, tool_pattern->reach)));
    solid opening = jaws(tool_pattern);
    solid blank =
        solid_joined(tool_pattern->shop,
                     upright(tool_pattern, 0, tool_pattern->reach, tool_pattern->head_width), &handle, 1);
    return solid_cut(tool_pattern->shop, blank, &opening, 1);
}

static solid socket(const pattern *tool_pattern)
{
    double length = SOCKET_LENGTH * tool_pattern->size + SOCKET_EXTRA;
    solid extension =
        upright(tool_pattern, length - 1, tool_pattern->height, EXTENSION_WIDTH * tool_pattern->head_width);
    solid hole = hexagon(tool_pattern, -1, SOCKET_DEPTH * tool_pattern->size, false);
    return solid_cut(tool_pattern->shop,
                     solid_joined(tool_pattern->shop,
                                  upright(tool_pattern, 0, length, tool_pattern->head_width), &extension, 1),
                     &hole, 1);
}

static solid ratchet_handle(const pattern *tool_pattern)
{
    double middle = tool_pattern->height + RATCHET_THICKNESS / 2;
    solid bar = solid_cylinder(tool_pattern->shop, vec(0, 0, middle), vec(tool_pattern->length, 0, middle),
                               RATCHET_BAR_RADIUS * RATCHET_THICKNESS);
    return solid_joined(tool_pattern->shop,
                        upright(tool_pattern, tool_pattern->height, tool_pattern->height + RATCHET_THICKNESS,
                                greater(RATCHET_WIDTH * tool_pattern->head_width, NARROWEST_RATCHET)),
                        &bar, 1);
}

static solid hex_key(const pattern *tool_pattern)
{
    solid arm = solid_cylinder(tool_pattern->shop, vec(0, 0, tool_pattern->height),
                               vec(tool_pattern->length, 0, tool_pattern->height),
                               KEY_ARM_RADIUS * tool_pattern->size);
    return solid_joined(tool_pattern->shop,
                        hexagon(tool_pattern, 0, tool_pattern->height + tool_pattern->size / 2, false), &arm,
                        1);
}

static solid blade_on_shaft(const pattern *tool_pattern)
{
    bool is_crossed = tool_pattern->target->drive == CROSS_DRIVE;
    double radius =
        greater((is_crossed ? CROSS_SHAFT_RADIUS : SLOT_SHAFT_RADIUS) * tool_pattern->target->head_radius,
                LEAST_SHAFT_RADIUS * tool_pattern->size);
    vec3d blade = vec(radius * BLADE_WIDTH, tool_pattern->size / 2, tool_pattern->reach + 1);
    const solid blades[2] = {
        solid_box(tool_pattern->shop, box_make(vec(-blade.x, -blade.y, 0), blade)),
        solid_box(tool_pattern->shop, box_make(vec(-blade.y, -blade.x, 0), vec(blade.y, blade.x, blade.z)))};
    solid shaft = upright(tool_pattern, tool_pattern->reach, tool_pattern->height, 2 * radius);
    return solid_joined(tool_pattern->shop, shaft, blades, is_crossed ? 2 : 1);
}

static solid driver_shaft(const pattern *tool_pattern)
{
    switch (tool_pattern->target->drive) {
    case SLOT_DRIVE:
    case CROSS_DRIVE:
        return blade_on_shaft(tool_pattern);
    case SOCKET_DRIVE:
    case TORX_DRIVE:
        return hexagon(tool_pattern, 0, tool_pattern->height, false);
    default:
        return socket(tool_pattern);
    }
}

static solid screwdriver(const pattern *tool_pattern)
{
    double top = tool_pattern->height + tool_pattern->length;
    solid grip = upright(tool_pattern, tool_pattern->height - 1, top, SCREWDRIVER_GRIP_WIDTH);
    return solid_joined(tool_pattern->shop, driver_shaft(tool_pattern), &grip, 1);
}

// Takes over the name.
static int add_solid(fitter_scene *scene, modeller *shop, solid body, char *name, part_role role,
                     error *out_error)
{
    new_part addition = {.name = name, .colour = tool_colour, .role = role};
    if (!solid_to_shape(shop, body, &addition.shape, out_error)) {
        error_prefix(out_error, name);
        new_part_free(&addition);
        return -1;
    }
    return assembly_add_part(&scene->assembly, addition, out_error);
}

static int make_tool(fitter_scene *scene, pattern *tool_pattern, const char *name, error *out_error)
{
    static solid (*const makers[TOOL_FAMILY_COUNT])(const pattern *) = {spanner, spanner, socket, hex_key,
                                                                        screwdriver};
    bool is_ratchet = tool_pattern->family == RATCHET;
    tool_pattern->shop = modeller_create();
    int part = add_solid(scene, tool_pattern->shop, makers[tool_pattern->family](tool_pattern),
                         text_format(is_ratchet ? "socket of the %s" : "%s", name), ROLE_TOOL, out_error);
    if (is_ratchet && part >= 0) {
        part = add_solid(scene, tool_pattern->shop, ratchet_handle(tool_pattern), text_copy(name),
                         ROLE_RATCHET, out_error);
    }
    modeller_destroy(tool_pattern->shop);
    return part;
}

// Tools of the same name have the same shape, and are made only once.
static char *name_of_tool(int tool, const pattern *tool_pattern)
{
    const fastener *target = tool_pattern->target;
    const char *name = stock[tool].name;
    if (stock[tool].drives == SLOTS) {
        return text_format("%s %s %g x %.1f", drive_names[target->drive], name, tool_pattern->size,
                           target->head_radius);
    }
    if (target->drive == TORX_DRIVE) {
        const char *hex = strstr(name, "hex");
        return text_format("%.*storx%s %g", (int)(hex - name), name, hex + strlen("hex"), tool_pattern->size);
    }
    return text_format("%s %g%s", name, tool_pattern->size, target->drive == FLATS_DRIVE ? ", deep" : "");
}

bool toolbox_take(fitter_scene *scene, int tool, const fastener *target, fitted_tool *out_tool,
                  error *out_error)
{
    const own_tool *custom_tool = own_of(scene, tool);
    if (custom_tool) {
        box3d box = part_shape(&scene->assembly, custom_tool->part)->box;
        *out_tool =
            (fitted_tool){custom_tool->part, custom_tool->part, custom_tool->reach, box_centre(box), false};
        return true;
    }
    pattern tool_pattern = pattern_for(&scene->standards, tool, target);
    char *name = name_of_tool(tool, &tool_pattern);
    int part = assembly_find_added(&scene->assembly, name);
    if (part < 0) {
        part = make_tool(scene, &tool_pattern, name, out_error);
    }
    free(name);
    if (part < 0) {
        return false;
    }
    vec3d grip = vec(tool_pattern.family == SCREWDRIVER ? 0 : GRIP_PLACE * tool_pattern.length, 0,
                     tool_pattern.grip_height);
    int working_end = part_working_end(&scene->assembly, part);
    *out_tool =
        (fitted_tool){working_end, part, tool_pattern.reach, grip, tool_pattern.family == OPEN_SPANNER};
    return true;
}

pose3d toolbox_seat(const fitted_tool *tool, const fastener *target, pose3d fastener_pose, int end,
                    double angle)
{
    pose3d head = pose_mul(fastener_pose, target->head);
    if (end) {
        head = pose_mul(head, pose_make(quat_from_turn(vec(0, PI, 0)), vec(0, 0, -target->depth)));
    }
    return pose_unit(pose_mul(
        head,
        pose_make(quat_from_turn(vec(0, 0, angle)),
                  vec(0, 0, -lesser(tool->reach, target->depth - lesser(SEAT_GAP, target->depth / 4))))));
}
