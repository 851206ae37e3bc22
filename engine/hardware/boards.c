// Circuit boards: thin plates with many small things on them that nothing but solder holds.

#include "hardware/survey.h"

// In millimetres.
#define THINNEST_BOARD 0.3
#define THICKEST_BOARD 3.3
#define SOLDER_GAP 0.3
#define LARGEST_SMALL_COMPONENT 20.0

// In thicknesses of the board.
#define NARROWEST_BOARD 5.0

// A component that is not in the board's own subassembly covers at most this share of it.
#define LARGEST_FOOTPRINT 0.5

// A subassembly is a board's own if this share of what it holds rests on the board.
#define OWN_SHARE 0.6

enum {
    FEWEST_COMPONENTS = 6 // unless the board is named as one
};

// The frame's z is square to the board, and the box is in that frame.
typedef struct board_slab {
    pose3d frame;
    box3d box;
} board_slab;

static box3d box_in_frame(const survey *site, int part, pose3d frame)
{
    return mesh_box(&part_shape(site->model, part)->mesh,
                    pose_relative(frame, site->model->parts.items[part].design));
}

static double footprint(box3d box)
{
    return box_size(box).x * box_size(box).y;
}

static bool find_slab(const survey *site, int part, board_slab *out_slab)
{
    const cad_shape *shape = part_shape(site->model, part);
    const cm_surface_def *widest = NULL;
    double widest_radius = 0;
    for (const mesh_face *face = shape->mesh.faces.items;
         face < shape->mesh.faces.items + shape->mesh.faces.count; face++) {
        if (face->surface >= 0 && shape->surfaces.items[face->surface].type == CM_PLANE &&
            box_radius(face->box) > widest_radius) {
            widest = &shape->surfaces.items[face->surface];
            widest_radius = box_radius(face->box);
        }
    }
    if (!widest || site->known->roles[part] != HARDWARE_OTHER) {
        return false;
    }
    out_slab->frame =
        pose_mul(site->model->parts.items[part].design, pose_along(widest->origin, widest->axis));
    out_slab->box = box_in_frame(site, part, out_slab->frame);
    vec3d size = box_size(out_slab->box);
    return size.z >= THINNEST_BOARD && size.z <= THICKEST_BOARD &&
           lesser(size.x, size.y) > NARROWEST_BOARD * size.z;
}

// The highest node that holds a part but not the board.
static int component_of(const assembly *model, int part, int board)
{
    int node = model->parts.items[part].node;
    while (model->nodes.items[node].parent >= 0 &&
           !node_has_part(&model->nodes.items[model->nodes.items[node].parent], board)) {
        node = model->nodes.items[node].parent;
    }
    return node;
}

static bool is_loose_hardware(const survey *site, int node)
{
    const assembly_node *component = &site->model->nodes.items[node];
    for (int part = component->first_part; node_has_part(component, part); part++) {
        if (site->known->roles[part] == HARDWARE_OTHER) {
            return false;
        }
    }
    return true;
}

// Whether a screw from outside a component touches it, as one does a spacer or a bracket on the board.
static bool is_screwed_on(survey *site, int node)
{
    const assembly_node *component = &site->model->nodes.items[node];
    for (int part = component->first_part; node_has_part(component, part); part++) {
        const int_list *neighbours = &site->neighbours[part];
        for (int i = 0; i < neighbours->count; i++) {
            int other = neighbours->items[i];
            if (!node_has_part(component, other) && survey_holds(site, other, part)) {
                return true;
            }
        }
    }
    return false;
}

static box3d component_box(const survey *site, int node, pose3d frame)
{
    const assembly_node *component = &site->model->nodes.items[node];
    box3d box = box_empty();
    for (int part = component->first_part; node_has_part(component, part); part++) {
        box = box_union(box, box_in_frame(site, part, frame));
    }
    return box;
}

typedef struct board_load {
    int_list resting; // nodes
    int small_count;
} board_load;

static board_load find_load(survey *site, int board, const board_slab *slab, const assembly_node *scope)
{
    board_load load = {0};
    int_list components = {0};
    const int_list *neighbours = &site->neighbours[board];
    for (int i = 0; i < neighbours->count; i++) {
        if (node_has_part(scope, neighbours->items[i])) {
            list_include(&components, component_of(site->model, neighbours->items[i], board));
        }
    }
    for (int i = 0; i < components.count; i++) {
        int node = components.items[i];
        box3d box = component_box(site, node, slab->frame);
        vec3d foot = vec(box_centre(box).x, box_centre(box).y, box_centre(slab->box).z);
        if (box_distance(box, slab->box) < SOLDER_GAP &&
            box_distance(box_make(foot, foot), slab->box) < THICKEST_BOARD &&
            footprint(box) < LARGEST_FOOTPRINT * footprint(slab->box) && !is_loose_hardware(site, node) &&
            !is_screwed_on(site, node)) {
            PUSH(load.resting, node);
            load.small_count += 2 * box_radius(box) < LARGEST_SMALL_COMPONENT;
        }
    }
    free(components.items);
    return load;
}

static void solder(survey *site, int node, int board)
{
    const assembly_node *component = &site->model->nodes.items[node];
    for (int part = component->first_part; node_has_part(component, part); part++) {
        survey_link(site, part, board, BOND_SOLDERED);
    }
}

// Exports of boards misplace some components, and give the copper and the lettering as parts. In a board's
// own subassembly all those belong to it too.
static void solder_the_rest(survey *site, int board, int scope, board_load *load)
{
    const assembly_node *nodes = site->model->nodes.items;
    int_list rest = {0};
    for (int child = scope + 1; child < nodes[scope].end; child = nodes[child].end) {
        if (!node_has_part(&nodes[child], board) && list_find(&load->resting, child) < 0 &&
            !is_loose_hardware(site, child)) {
            PUSH(rest, child);
        }
    }
    bool is_own = load->resting.count >= OWN_SHARE * (load->resting.count + rest.count);
    for (int i = 0; i < rest.count && is_own; i++) {
        const assembly_node *component = &nodes[rest.items[i]];
        double volume = 0;
        for (int part = component->first_part; node_has_part(component, part); part++) {
            volume += part_shape(site->model, part)->volume;
        }
        if (volume < part_shape(site->model, board)->volume && !is_screwed_on(site, rest.items[i])) {
            solder(site, rest.items[i], board);
        }
    }
    free(rest.items);
}

// Components are looked for in the lowest subassembly that has enough of them.
static void link_board(survey *site, int board, const board_slab *slab)
{
    const assembly_node *nodes = site->model->nodes.items;
    bool is_named = site->hints[board].is_board;
    for (int scope = nodes[site->model->parts.items[board].node].parent; scope >= 0;
         scope = nodes[scope].parent) {
        board_load load = find_load(site, board, slab, &nodes[scope]);
        bool is_board = load.small_count >= (is_named ? 2 : FEWEST_COMPONENTS);
        for (int i = 0; i < load.resting.count && is_board; i++) {
            solder(site, load.resting.items[i], board);
        }
        if (is_board) {
            solder_the_rest(site, board, scope, &load);
        }
        free(load.resting.items);
        if (is_board) {
            return;
        }
    }
}

void boards_link(survey *site)
{
    for (int part = 0; part < site->part_count; part++) {
        board_slab slab;
        if (site->neighbours[part].count >= 2 && find_slab(site, part, &slab)) {
            link_board(site, part, &slab);
        }
    }
}
