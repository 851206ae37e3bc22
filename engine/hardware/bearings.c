// Bearings that are drawn as loose rings, balls or rollers, cages and shields.

#include "hardware/survey.h"

enum {
    FEWEST_ELEMENTS = 4
};

// In radii of a ball or a roller: the thickest that a ring is, measured from their pitch circle, and how far
// they may lie from that circle.
#define THICKEST_RING 4.5
#define OFF_PITCH_CIRCLE 0.2

// A member may stand out of the outer ring by these shares of its width and of its radius.
#define AXIAL_OVERHANG 0.35
#define RADIAL_OVERHANG 0.02

// A bearing's bore is at least this share of its outline.
#define NARROWEST_BORE 0.1

// Of a ball or a roller, or zero.
static double element_radius(const survey *site, int part)
{
    const shape_form *form = survey_form(site, part);
    bool is_roller =
        form->is_turned && form->bore_radius == 0 && site->inventory->roles[part] == HARDWARE_OTHER;
    return is_roller ? form->envelope.radius : form->ball_radius;
}

typedef struct pitch_circle {
    double radius, element_radius;
    int element_count;
} pitch_circle;

// The balls or rollers that run inside a ring.
static pitch_circle find_elements(const survey *site, int outer_ring, axial_span envelope)
{
    const int_list *neighbours = &site->neighbours[outer_ring];
    double bore_radius = survey_form(site, outer_ring)->bore_radius;
    pitch_circle circle = {0};
    for (int i = 0; i < neighbours->count; i++) {
        int part = neighbours->items[i];
        double radius = element_radius(site, part);
        vec3d centre = pose_unapply(envelope.frame, box_centre(site->assembly->parts.items[part].box));
        double distance = hypot(centre.x, centre.y);
        bool is_in_race = centre.z > envelope.low && centre.z < envelope.high && distance > radius &&
                          fabs(distance + radius / 2 - bore_radius) < radius &&
                          envelope.radius - distance < THICKEST_RING * radius;
        if (is_in_race && circle.element_count == 0) {
            circle = (pitch_circle){distance, radius, 1};
        } else if (is_in_race && fabs(distance - circle.radius) < OFF_PITCH_CIRCLE * radius) {
            circle.element_count++;
        }
    }
    return circle;
}

static bool lies_within(axial_span extent, axial_span envelope)
{
    double overhang = AXIAL_OVERHANG * (envelope.high - envelope.low);
    return extent.low > envelope.low - overhang && extent.high < envelope.high + overhang &&
           extent.radius < (1 + RADIAL_OVERHANG) * envelope.radius;
}

static void add_member(survey *site, int part, int outer_ring)
{
    site->inventory->roles[part] = HARDWARE_BEARING;
    survey_link(site, part, outer_ring, BOND_BEARING);
}

// All that reaches out as far as the elements is a member. A shaft or a sleeve in the bore does not.
static void link_round_elements(survey *site, int outer_ring)
{
    axial_span envelope = survey_placed(site, outer_ring, survey_form(site, outer_ring)->envelope);
    pitch_circle circle = find_elements(site, outer_ring, envelope);
    if (circle.element_count < FEWEST_ELEMENTS) {
        return;
    }
    add_member(site, outer_ring, outer_ring);
    const int_list *neighbours = &site->neighbours[outer_ring];
    for (int i = 0; i < neighbours->count; i++) {
        double least_radius = 0;
        axial_span extent = survey_extent(site, neighbours->items[i], envelope.frame, &least_radius);
        double middle = (extent.low + extent.high) / 2;
        if (lies_within(extent, envelope) && middle > envelope.low && middle < envelope.high &&
            extent.radius > circle.radius - (1 + OFF_PITCH_CIRCLE) * circle.element_radius &&
            least_radius > circle.radius - THICKEST_RING * circle.element_radius) {
            add_member(site, neighbours->items[i], outer_ring);
        }
    }
}

// With no elements drawn, or all of them as one solid, a bearing is a subassembly that fills a plain ring's
// outline. It has a bearing's name or a standard one's size.
static void link_subassembly(survey *site, const assembly_node *node)
{
    int outer_ring = node->first_part;
    for (int part = node->first_part; node_has_part(node, part); part++) {
        if (site->inventory->roles[part] == HARDWARE_SCREW || site->inventory->roles[part] == HARDWARE_NUT) {
            return;
        }
        if (survey_form(site, part)->envelope.radius > survey_form(site, outer_ring)->envelope.radius) {
            outer_ring = part;
        }
    }
    const shape_form *form = survey_form(site, outer_ring);
    if (form->likeness[HARDWARE_BEARING] == UNLIKE) {
        return;
    }
    axial_span outline = survey_placed(site, outer_ring, form->envelope);
    double bore_radius = INFINITY;
    for (int part = node->first_part; node_has_part(node, part); part++) {
        double least_radius = 0;
        axial_span extent = survey_extent(site, part, outline.frame, &least_radius);
        if (extent.radius > (1 + RADIAL_OVERHANG) * outline.radius) {
            return;
        }
        outline.low = lesser(outline.low, extent.low);
        outline.high = greater(outline.high, extent.high);
        bore_radius = lesser(bore_radius, least_radius);
    }
    double length = outline.high - outline.low;
    bool is_one_outline = length < greater(2 * (form->envelope.high - form->envelope.low), outline.radius);
    bool is_named = names_read(node->name).roles[HARDWARE_BEARING];
    if (is_one_outline && bore_radius > NARROWEST_BORE * outline.radius &&
        (is_named || forms_is_bearing_size(2 * bore_radius, 2 * outline.radius, length))) {
        for (int part = node->first_part; node_has_part(node, part); part++) {
            add_member(site, part, outer_ring);
        }
    }
}

// Two bearings side by side may be a subassembly too.
static bool holds_a_bearing(const survey *site, const assembly_node *node)
{
    for (int part = node->first_part; node_has_part(node, part); part++) {
        if (site->inventory->roles[part] == HARDWARE_BEARING &&
            (!site->hints[part].roles[HARDWARE_BEARING] ||
             survey_form(site, part)->likeness[HARDWARE_BEARING] == LIKE_FOR_CERTAIN)) {
            return true;
        }
    }
    return false;
}

void bearings_link(survey *site)
{
    for (int part = 0; part < site->part_count; part++) {
        if (survey_form(site, part)->likeness[HARDWARE_BEARING] != UNLIKE) {
            link_round_elements(site, part);
        }
    }
    for (int node = site->assembly->nodes.count - site->assembly->added - 1; node >= 0; node--) {
        const assembly_node *group = &site->assembly->nodes.items[node];
        if (group->part_count > 1 && !holds_a_bearing(site, group)) {
            link_subassembly(site, group);
        }
    }
}
