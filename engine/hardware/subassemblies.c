// Subassemblies that are one thing: bought-in items, and products that were exported as several bodies.

#include "hardware/survey.h"

// Two parts overlap if this share of one's surface is inside the other.
#define OVERLAPPING_SHARE 0.03

// As a share of the radius of the part that is in it.
#define NARROWEST_HOLE 0.3

// Two parts of about one size that share this much of their boxes are alternatives, drawn in one place.
#define ALTERNATIVE_BOX_SHARE 0.7
#define ALTERNATIVE_VOLUME_RATIO 0.6

// An item has no more parts than this, unless they are on a board. It bounds the cost of a flat export too.
enum {
    MOST_MEMBERS = 200
};

typedef struct group_fastening {
    int held_count;            // of the members that screws hold
    bool has_fastener_between; // whether one is a member, or a screw holds two members
} group_fastening;

static group_fastening find_fastening(const survey *site, const assembly_node *group)
{
    group_fastening fastening = {0};
    int_list screws = {0}; // that hold the members so far
    for (int part = group->first_part; node_has_part(group, part) && !fastening.has_fastener_between;
         part++) {
        hardware_role role = site->inventory->roles[part];
        fastening.has_fastener_between =
            role == HARDWARE_SCREW || role == HARDWARE_NUT || role == HARDWARE_RETAINING_RING;
        const int_list *neighbours = &site->neighbours[part];
        int count_before = screws.count;
        for (int i = 0; i < neighbours->count && role != HARDWARE_INSERT; i++) {
            if (survey_holds(site, neighbours->items[i], part)) {
                if (list_find(&screws, neighbours->items[i]) >= 0) {
                    fastening.has_fastener_between = true;
                }
                PUSH(screws, neighbours->items[i]);
            }
        }
        fastening.held_count += screws.count > count_before;
    }
    free(screws.items);
    return fastening;
}

// An item is mounted by one of its parts. A rail and its carriage, each screwed to something else, are two.
static bool is_mounted_as_one(const survey *site, const assembly_node *group)
{
    group_fastening fastening = find_fastening(site, group);
    return !fastening.has_fastener_between && fastening.held_count <= 1;
}

// A folder of like things, such as "Bearings", is scattered over the product. An item is in one place.
static bool is_in_one_place(const survey *site, const assembly_node *group)
{
    int_list reached_parts = {0};
    PUSH(reached_parts, group->first_part);
    for (int next = 0; next < reached_parts.count; next++) {
        const int_list *neighbours = &site->neighbours[reached_parts.items[next]];
        for (int i = 0; i < neighbours->count; i++) {
            if (node_has_part(group, neighbours->items[i])) {
                list_include(&reached_parts, neighbours->items[i]);
            }
        }
    }
    free(reached_parts.items);
    return reached_parts.count == group->part_count;
}

static double box_volume(box3d box)
{
    vec3d size = vec_max(box_size(box), vec(0, 0, 0));
    return size.x * size.y * size.z;
}

static bool are_alternatives(const cad_assembly *assembly, int part, int other)
{
    box3d box = assembly->parts.items[part].box;
    box3d other_box = assembly->parts.items[other].box;
    double shared_volume =
        box_volume(box_make(vec_max(box.min, other_box.min), vec_min(box.max, other_box.max)));
    double volume = part_shape(assembly, part)->volume;
    double other_volume = part_shape(assembly, other)->volume;
    return shared_volume > ALTERNATIVE_BOX_SHARE * box_volume(box_union(box, other_box)) &&
           lesser(volume, other_volume) > ALTERNATIVE_VOLUME_RATIO * greater(volume, other_volume);
}

// A part that is only a little wider than its hole is pressed or screwed in, as real parts are.
static bool runs_through(survey *site, int part, int other)
{
    double share = survey_buried_share(site, part, other);
    if (share < OVERLAPPING_SHARE || are_alternatives(site->assembly, part, other)) {
        return false;
    }
    axial_span envelope = survey_placed(site, part, survey_form(site, part)->envelope);
    return survey_rays(site, other, envelope, NARROWEST_HOLE * envelope.radius).hole < share;
}

// A real part neither runs through another nor hangs in the air. The pieces of a supplier's model do both.
static bool overlaps_or_floats(survey *site, const assembly_node *group, int part)
{
    const int_list *neighbours = &site->neighbours[part];
    bool is_supported = false;
    for (int i = 0; i < neighbours->count; i++) {
        int other = neighbours->items[i];
        if (!survey_touches(site, part, other)) {
            continue;
        }
        is_supported = true;
        if (node_has_part(group, other) && runs_through(site, part, other)) {
            return true;
        }
    }
    return !is_supported;
}

// Inserts and the like overlap their hosts for their own reasons, so only plain parts give evidence.
static void link_bought_in(survey *site, const assembly_node *group)
{
    if (group->part_count > MOST_MEMBERS || !is_in_one_place(site, group) ||
        !is_mounted_as_one(site, group)) {
        return;
    }
    int largest = assembly_largest_under(site->assembly, group);
    int plain_count = 0;
    int unreal_count = 0;
    for (int part = group->first_part; node_has_part(group, part); part++) {
        if (part != largest && site->inventory->roles[part] == HARDWARE_OTHER) {
            plain_count++;
            unreal_count += overlaps_or_floats(site, group, part);
        }
    }
    for (int part = group->first_part;
         node_has_part(group, part) && unreal_count > 0 && 2 * unreal_count >= plain_count; part++) {
        survey_link(site, part, largest, BOND_BOUGHT_IN);
    }
}

// An insert or a rivet has a link of its own, to the parts that it is set in.
static bool is_fastening(hardware_role role)
{
    return role == HARDWARE_SCREW || role == HARDWARE_NUT || role == HARDWARE_WASHER ||
           role == HARDWARE_RETAINING_RING || role == HARDWARE_INSERT || role == HARDWARE_RIVET;
}

static bool are_screwed_together(const survey *site, int part, int other)
{
    const int_list *neighbours = &site->neighbours[part];
    for (int i = 0; i < neighbours->count; i++) {
        int screw = neighbours->items[i];
        if (survey_holds(site, screw, part) && survey_holds(site, screw, other)) {
            return true;
        }
    }
    return false;
}

// A body that is a fastener stays loose, and the bodies that a screw holds together are meant to come apart.
static bool are_one_piece(survey *site, int part, int other)
{
    const hardware_role *roles = site->inventory->roles;
    return !is_fastening(roles[part]) && !is_fastening(roles[other]) &&
           !are_screwed_together(site, part, other) && survey_touches(site, part, other);
}

static void link_bodies(survey *site, const assembly_node *product)
{
    for (int part = product->first_part; node_has_part(product, part); part++) {
        const int_list *neighbours = &site->neighbours[part];
        for (int i = 0; i < neighbours->count; i++) {
            int other = neighbours->items[i];
            if (other < part && node_has_part(product, other) && are_one_piece(site, part, other)) {
                survey_link(site, part, other, BOND_BODY);
            }
        }
    }
}

// What a file holds as a whole is the product itself, which the user means to take apart.
static bool is_whole_file(const cad_assembly *assembly, const assembly_node *node)
{
    const assembly_node *top = node;
    while (top->parent >= 0) {
        top = &assembly->nodes.items[top->parent];
    }
    return top->part_count == node->part_count;
}

void subassemblies_link(survey *site)
{
    const cad_assembly *assembly = site->assembly;
    for (int index = assembly->nodes.count - assembly->added - 1; index >= 0; index--) {
        const assembly_node *node = &assembly->nodes.items[index];
        bool is_wrapper = node->part_count > 1 && node[1].part_count == node->part_count;
        if (node->part_count == 1 || is_wrapper || is_whole_file(assembly, node)) {
            continue;
        }
        if (node->has_bodies) {
            link_bodies(site, node);
        }
        link_bought_in(site, node);
    }
}
