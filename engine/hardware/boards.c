// Circuit boards: thin plates with many small things on them that nothing but solder holds.

#include "hardware/survey.h"

#include <string.h>

// In millimetres.
#define THINNEST_BOARD 0.3
#define THICKEST_BOARD 3.3
#define THICKEST_UNNAMED_BOARD 2.5
#define SOLDER_GAP 0.3
#define EDGE_OVERHANG 3.0 // of the middle of a connector
#define LARGEST_SMALL_COMPONENT 20.0

// In thicknesses of the board.
#define NARROWEST_BOARD 5.0

// A component covers at most this share of the board.
#define LARGEST_FOOTPRINT 0.5

// A subassembly is a board's own if this share of what it holds rests on the board.
#define OWN_SHARE 0.6

enum {
    FEWEST_COMPONENTS = 6,
    FEWEST_KINDS = 3,
    FEWEST_ON_NAMED_BOARD = 2
};

// The frame's z is square to the board, and the box is in that frame.
typedef struct board_slab {
    pose3d frame;
    box3d box;
} board_slab;

static box3d box_in_frame(const survey *site, int part, pose3d frame)
{
    return mesh_box(&part_shape(site->assembly, part)->mesh,
                    pose_relative(frame, site->assembly->parts.items[part].design));
}

static double footprint(box3d box)
{
    return box_size(box).x * box_size(box).y;
}

// Measures the part's box square to its widest flat face. A board is thin that way, and wide in the other
// two.
static bool find_slab(const survey *site, int part, board_slab *out_slab)
{
    const cad_shape *shape = part_shape(site->assembly, part);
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
    if (!widest || site->inventory->roles[part] != HARDWARE_OTHER) {
        return false;
    }
    out_slab->frame =
        pose_mul(site->assembly->parts.items[part].design, pose_along(widest->origin, widest->axis));
    out_slab->box = box_in_frame(site, part, out_slab->frame);
    vec3d size = box_size(out_slab->box);
    return size.z >= THINNEST_BOARD && size.z <= THICKEST_BOARD &&
           lesser(size.x, size.y) > NARROWEST_BOARD * size.z;
}

static bool is_loose_hardware(const survey *site, int node)
{
    const assembly_node *component = &site->assembly->nodes.items[node];
    for (int part = component->first_part; node_has_part(component, part); part++) {
        if (site->inventory->roles[part] == HARDWARE_OTHER) {
            return false;
        }
    }
    return true;
}

// Whether a screw from outside a component touches it, as one does a spacer or a bracket on the board.
static bool is_screwed_on(survey *site, int node)
{
    const assembly_node *component = &site->assembly->nodes.items[node];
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
    const assembly_node *component = &site->assembly->nodes.items[node];
    box3d box = box_empty();
    for (int part = component->first_part; node_has_part(component, part); part++) {
        box = box_union(box, box_in_frame(site, part, frame));
    }
    return box;
}

typedef struct board_search {
    survey *site;
    int board;
    board_slab slab;
    bool *is_neighbour;    // by part
    int_list components;   // nodes
    int_list small_shapes; // one of each small component that rests on the board
    int small_count;
} board_search;

static bool comes_near(const board_search *search, const assembly_node *node)
{
    return memchr(search->is_neighbour + node->first_part, true, (size_t)node->part_count);
}

static bool is_small_enough(const board_search *search, box3d box)
{
    return footprint(box) < LARGEST_FOOTPRINT * footprint(search->slab.box);
}

static bool rests_on(const board_slab *slab, box3d box)
{
    vec3d foot = vec(box_centre(box).x, box_centre(box).y, box_centre(slab->box).z);
    return box_distance(box, slab->box) < SOLDER_GAP &&
           box_distance(box_make(foot, foot), slab->box) < EDGE_OVERHANG;
}

// Exports misplace some components, and give the copper and the lettering as parts. So where most of a
// subassembly rests on the board, all else in it that is small or thin belongs to the board too.
static void add_strays(board_search *search, const int_list *strays)
{
    for (int i = 0; i < strays->count; i++) {
        box3d box = component_box(search->site, strays->items[i], search->slab.frame);
        bool is_layer = box_size(box).z < THINNEST_BOARD;
        bool is_near = box_distance(box, search->slab.box) < LARGEST_SMALL_COMPONENT;
        if (is_near && (is_layer || is_small_enough(search, box)) &&
            !is_screwed_on(search->site, strays->items[i])) {
            PUSH(search->components, strays->items[i]);
        }
    }
}

// A subassembly that is spread over the board is a folder of components, rather than one itself.
static void find_components(board_search *search, int folder)
{
    const cad_assembly *assembly = search->site->assembly;
    int resting_count = 0;
    int_list strays = {0};
    for (int child = folder + 1; child < assembly->nodes.items[folder].end;
         child = assembly->nodes.items[child].end) {
        const assembly_node *node = &assembly->nodes.items[child];
        if (node_has_part(node, search->board) || is_loose_hardware(search->site, child)) {
            continue;
        }
        box3d box =
            comes_near(search, node) ? component_box(search->site, child, search->slab.frame) : box_empty();
        if (!box_is_empty(box) && !is_small_enough(search, box) && !node->is_part) {
            find_components(search, child);
        } else if (box_is_empty(box) || !is_small_enough(search, box) || !rests_on(&search->slab, box)) {
            PUSH(strays, child);
        } else if (!is_screwed_on(search->site, child)) {
            PUSH(search->components, child);
            resting_count++;
            if (2 * box_radius(box) < LARGEST_SMALL_COMPONENT) {
                list_include(&search->small_shapes, assembly->parts.items[node->first_part].shape);
                search->small_count++;
            }
        }
    }
    if (resting_count >= OWN_SHARE * (resting_count + strays.count)) {
        add_strays(search, &strays);
    }
    free(strays.items);
}

// A panel has buttons or grommets in it too, but it is thicker and they are all alike.
static bool is_populated(const board_search *search)
{
    if (search->site->hints[search->board].is_board) {
        return search->small_count >= FEWEST_ON_NAMED_BOARD;
    }
    return search->small_count >= FEWEST_COMPONENTS && search->small_shapes.count >= FEWEST_KINDS &&
           box_size(search->slab.box).z <= THICKEST_UNNAMED_BOARD;
}

// The search widens up the tree, and ends at the first subassembly that has enough components.
static void link_board(survey *site, int board, board_slab slab)
{
    const assembly_node *nodes = site->assembly->nodes.items;
    board_search search = {site, board, slab, .is_neighbour = NEW(bool, site->part_count)};
    for (int i = 0; i < site->neighbours[board].count; i++) {
        search.is_neighbour[site->neighbours[board].items[i]] = true;
    }
    int scope = nodes[site->assembly->parts.items[board].node].parent;
    for (; scope >= 0 && !is_populated(&search); scope = nodes[scope].parent) {
        find_components(&search, scope);
    }
    for (int i = 0; i < search.components.count && is_populated(&search); i++) {
        const assembly_node *component = &nodes[search.components.items[i]];
        for (int part = component->first_part; node_has_part(component, part); part++) {
            survey_link(site, part, board, BOND_SOLDERED);
        }
    }
    free(search.is_neighbour);
    free(search.components.items);
    free(search.small_shapes.items);
}

void boards_link(survey *site)
{
    for (int part = 0; part < site->part_count; part++) {
        board_slab slab;
        if (site->neighbours[part].count >= FEWEST_ON_NAMED_BOARD && find_slab(site, part, &slab)) {
            link_board(site, part, slab);
        }
    }
}
