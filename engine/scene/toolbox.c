// The list of tools, what each fits, and where it sits.

#include "scene/toolbox.h"

#include "scene/tool_shapes.h"

#include <string.h>

// A tool stays this far above what the head bears on, or the bottom of its recess.
#define SEAT_GAP 0.3

// A tool fits a drive whose size differs from its own by less than this.
#define SAME_SIZE 0.1

// A ring spanner has twelve points, so it fits a hexagon in twice as many positions as other tools do.
enum {
    RING_SPANNER_POSITIONS = 12
};

static const colour tool_colour = {70, 200, 215, 255}; // unlike the grey of most models

// Sets of drives.
enum {
    HEXAGONS = 1U << HEX_DRIVE,
    FLATS = HEXAGONS | 1U << FLATS_DRIVE,
    SOCKETS = 1U << SOCKET_DRIVE,
    TORX = 1U << TORX_DRIVE,
    BLADES = 1U << SLOT_DRIVE | 1U << CROSS_DRIVE | 1U << POZIDRIV_DRIVE,
    SHAFT_RINGS = 1U << EXTERNAL_RING_DRIVE,
    BORE_RINGS = 1U << INTERNAL_RING_DRIVE
};

typedef struct stock_tool {
    const char *name;
    tool_style style;
    unsigned drives;
    double extension;
} stock_tool;

// Those that fit one drive are in the order in which a technician would reach for them.
static const stock_tool stock[STOCK_TOOLS] = {
    {"open spanner", STYLE_OPEN_SPANNER, FLATS, 0},
    {"ring spanner", STYLE_RING_SPANNER, HEXAGONS, 0},
    {"ratchet", STYLE_RATCHET, HEXAGONS, 0},
    {"ratchet with short extension", STYLE_RATCHET, HEXAGONS, 75},
    {"ratchet with long extension", STYLE_RATCHET, HEXAGONS, 250},
    {"nut driver", STYLE_DRIVER, HEXAGONS, 100},
    {"hex key", STYLE_KEY, SOCKETS, 0},
    {"hex key, long arm in", STYLE_UPRIGHT_KEY, SOCKETS, 0},
    {"long hex key", STYLE_UPRIGHT_KEY, SOCKETS, 35},
    {"hex driver", STYLE_DRIVER, SOCKETS, 100},
    {"T-handle hex key", STYLE_T_HANDLE, SOCKETS, 150},
    {"long hex driver", STYLE_DRIVER, SOCKETS, 200},
    {"ball-end hex key", STYLE_BALL_END_KEY, SOCKETS, 60},
    {"Torx key", STYLE_KEY, TORX, 0},
    {"Torx key, long arm in", STYLE_UPRIGHT_KEY, TORX, 0},
    {"long Torx key", STYLE_UPRIGHT_KEY, TORX, 35},
    {"Torx driver", STYLE_DRIVER, TORX, 100},
    {"T-handle Torx key", STYLE_T_HANDLE, TORX, 150},
    {"long Torx driver", STYLE_DRIVER, TORX, 200},
    {"screwdriver", STYLE_DRIVER, BLADES, 100},
    {"stubby screwdriver", STYLE_DRIVER, BLADES, 25},
    {"long screwdriver", STYLE_DRIVER, BLADES, 200},
    {"external circlip pliers", STYLE_STRAIGHT_PLIERS, SHAFT_RINGS, 0},
    {"bent external circlip pliers", STYLE_BENT_PLIERS, SHAFT_RINGS, 0},
    {"internal circlip pliers", STYLE_STRAIGHT_PLIERS, BORE_RINGS, 0},
    {"bent internal circlip pliers", STYLE_BENT_PLIERS, BORE_RINGS, 0},
    {"long-nose pliers", STYLE_HOLDING_PLIERS, 0, 0}};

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
    if (stock[tool].style == STYLE_HOLDING_PLIERS) {
        return target->drive == NO_DRIVE;
    }
    return stock[tool].drives >> drive & 1U;
}

bool toolbox_holds(const fitter_scene *scene, int tool, const fastener *target)
{
    if (tool < STOCK_TOOLS && stock[tool].style == STYLE_HOLDING_PLIERS) {
        return target->kind != NOT_A_FASTENER && (target->drive == NO_DRIVE || FLATS >> target->drive & 1U);
    }
    return toolbox_fits(scene, tool, target);
}

char *toolbox_first_label(int tool, const fastener *target)
{
    if (stock[tool].drives == BLADES) {
        return text_format("%s screwdriver %g x %.1f", target->drive == SLOT_DRIVE ? "slot" : "cross",
                           target->size, target->head_radius);
    }
    return text_format("%s %g%s", stock[tool].name, target->size,
                       target->drive == FLATS_DRIVE ? ", deep" : "");
}

int toolbox_counterpart(int tool, const fastener *target)
{
    if (tool >= STOCK_TOOLS || stock[tool].drives != SOCKETS || target->drive != TORX_DRIVE) {
        return tool;
    }
    for (int other = 0; other < STOCK_TOOLS; other++) {
        if (stock[other].drives == TORX && stock[other].style == stock[tool].style &&
            stock[other].extension == stock[tool].extension) {
            return other;
        }
    }
    return tool;
}

double toolbox_least_swing(const fitter_scene *scene, int tool)
{
    static const tool_family families[STYLE_COUNT] = {
        [STYLE_OPEN_SPANNER] = OPEN_SPANNER, [STYLE_RING_SPANNER] = RING_SPANNER,
        [STYLE_RATCHET] = RATCHET,           [STYLE_KEY] = HEX_KEY,
        [STYLE_UPRIGHT_KEY] = HEX_KEY,       [STYLE_BALL_END_KEY] = HEX_KEY,
        [STYLE_T_HANDLE] = HEX_KEY,          [STYLE_DRIVER] = SCREWDRIVER};
    if (tool >= STOCK_TOOLS) {
        return own_of(scene, tool)->least_swing;
    }
    if (stock[tool].drives & (SHAFT_RINGS | BORE_RINGS)) {
        return 0;
    }
    return scene->standards.least_swing[families[stock[tool].style]];
}

// A blade's kind goes before the noun, as in "stubby Phillips screwdriver PH2".
static char *label_blade(const char *name, const fastener *target, const char *size)
{
    if (target->drive == SLOT_DRIVE) {
        return text_format("slot %s %s x %.1f", name, size, target->head_radius);
    }
    const char *noun = strstr(name, "screwdriver");
    return text_format("%.*s%s %s %s", (int)(noun - name), name,
                       target->drive == CROSS_DRIVE ? "Phillips" : "Pozidriv", noun, size);
}

char *toolbox_label(const fitter_scene *scene, int tool, const fastener *target)
{
    const char *name = toolbox_name(scene, tool);
    if (tool >= STOCK_TOOLS) {
        return text_copy(name);
    }
    if (target->kind == RING_FASTENER) {
        return text_format("%s for %g mm rings", name, target->diameter);
    }
    if (stock[tool].style == STYLE_HOLDING_PLIERS) {
        return text_format("%s (open %g mm)", name, fastener_tool_size(target));
    }
    char *size = fastener_size_name(target);
    int noun_length = (int)strcspn(name, ",");
    char *label = NULL;
    if (stock[tool].drives == BLADES) {
        label = label_blade(name, target, size);
    } else if (text_ends_with(size, " in")) {
        label = text_format("%s %.*s", size, noun_length, name);
    } else {
        label = text_format("%.*s %s", noun_length, name, size);
    }

    // How a key is held goes in brackets, since tools are listed with commas between them.
    if (name[noun_length]) {
        text_append(&label, " (%s)", name + noun_length + strlen(", "));
    }
    if (target->drive == FLATS_DRIVE) {
        text_append(&label, ", deep");
    }
    free(size);
    return label;
}

// One number for the size of any drive.
static double gauge_of(const fastener *target)
{
    if (target->kind == RING_FASTENER) {
        return target->diameter;
    }
    return drive_is_crossed(target->drive) ? fastener_cross_point(target) : fastener_tool_size(target);
}

static tool_tip tip_of(const tool_pattern *pattern)
{
    const fastener *target = pattern->target;
    tool_tip tip = {TIP_FLATS, (int)target->drive, gauge_of(target), pattern->reach};
    if (target->kind == RING_FASTENER) {
        tip.kind = TIP_PINS;
    } else if (drive_is_recess(target->drive)) {
        tip.kind = pattern->style == STYLE_BALL_END_KEY ? TIP_BALL : TIP_BIT;
    }
    return tip;
}

bool toolbox_tip_fits(const tool_tip *tip, const fastener *target)
{
    return target->kind != NOT_A_FASTENER && tip->drive == (int)target->drive &&
           fabs(tip->gauge - gauge_of(target)) < SAME_SIZE;
}

static int add_solid(fitter_scene *scene, modeller *shop, solid body, new_part addition, error *out_error)
{
    addition.colour = tool_colour;
    if (!solid_to_shape(shop, body, &addition.shape, out_error)) {
        error_prefix(out_error, addition.name);
        new_part_free(&addition);
        return -1;
    }
    return assembly_add_part(&scene->assembly, addition, out_error);
}

static int make_tool(fitter_scene *scene, const tool_pattern *pattern, const char *name, error *out_error)
{
    bool is_ratchet = pattern->style == STYLE_RATCHET;
    modeller *shop = modeller_create();
    new_part working_end = {.name = text_format(is_ratchet ? "socket of the %s" : "%s", name),
                            .role = ROLE_TOOL,
                            .tip = tip_of(pattern)};
    int part = add_solid(scene, shop, tool_shape(shop, pattern), working_end, out_error);
    if (is_ratchet && part >= 0) {
        part = add_solid(scene, shop, tool_ratchet_handle(shop, pattern),
                         (new_part){.name = text_copy(name), .role = ROLE_RATCHET}, out_error);
    }
    modeller_destroy(shop);
    return part;
}

// Tools of the same label have the same shape, and are made only once.
bool toolbox_take(fitter_scene *scene, int tool, const fastener *target, fitted_tool *out_tool,
                  error *out_error)
{
    const own_tool *custom_tool = own_of(scene, tool);
    if (custom_tool) {
        box3d box = part_shape(&scene->assembly, custom_tool->part)->box;
        *out_tool =
            (fitted_tool){custom_tool->part, custom_tool->part, custom_tool->reach, .grip = box_centre(box)};
        return true;
    }
    tool_pattern pattern =
        tool_pattern_for(&scene->standards, stock[tool].style, stock[tool].extension, target);
    char *label = toolbox_label(scene, tool, target);
    int part = assembly_find_added(&scene->assembly, label);
    if (part < 0) {
        part = make_tool(scene, &pattern, label, out_error);
    }
    free(label);
    if (part < 0) {
        return false;
    }
    *out_tool = (fitted_tool){.tip = part_working_end(&scene->assembly, part),
                              .handle = part,
                              .reach = pattern.reach,
                              .grip = pattern.grip,
                              .from_the_side = pattern.style == STYLE_OPEN_SPANNER,
                              .is_round = pattern.style == STYLE_DRIVER,
                              .shaft_length = drive_is_recess(target->drive) ? pattern.height : 0};
    if (pattern.style == STYLE_BALL_END_KEY) {
        out_tool->most_lean = radians_from(scene->standards.ball_end_lean);
    } else if (target->kind == RING_FASTENER) {
        out_tool->most_lean = radians_from(scene->standards.pliers_lean);
    }
    return true;
}

pose3d toolbox_seat(const fitted_tool *tool, const fastener *target, pose3d fastener_pose, int end,
                    double angle)
{
    bool is_ring = target->kind == RING_FASTENER;
    pose3d head = pose_mul(fastener_pose, target->head);
    if (end) {
        vec3d half_turn = is_ring ? vec(PI, 0, 0) : vec(0, PI, 0);
        head = pose_mul(head, pose_make(quat_from_turn(half_turn), vec(0, 0, -target->depth)));
    }
    double depth = lesser(tool->reach, target->depth - lesser(SEAT_GAP, target->depth / 4));
    vec3d lean = vec_scale(vec(-sin(tool->lean.toward), cos(tool->lean.toward), 0), tool->lean.angle);
    pose3d tip = pose_make(quat_from_turn(lean), vec(is_ring ? target->head_radius : 0, 0, -depth));
    pose3d turn = pose_make(quat_from_turn(vec(0, 0, angle)), vec(0, 0, 0));

    // Pliers go round with their ring. Any other tool spins on its own shaft.
    return pose_unit(pose_mul(head, is_ring ? pose_mul(turn, tip) : pose_mul(tip, turn)));
}

double toolbox_nearest_angle(int tool, const fastener *target, double angle)
{
    bool has_twelve_points = tool >= 0 && tool < STOCK_TOOLS && stock[tool].style == STYLE_RING_SPANNER;
    double step = 2 * PI / (has_twelve_points ? RING_SPANNER_POSITIONS : drive_positions(target->drive));
    return step * round(angle / step);
}
