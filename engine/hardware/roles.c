// A part's role, from what its shape could be, how it is fitted, and what it is called.

#include "hardware/survey.h"

// Two parts share an axis within this cosine, and this share of the shank's radius.
#define SAME_AXIS_COSINE 0.99
#define SAME_AXIS_OFFSET 0.4

// The radius of a hole, as a multiple of that of the shank in it. Facets make a hole seem a little narrower.
#define NARROWEST_HOLE 0.7
#define TAPPED_HOLE 0.95
#define EXACT_HOLE 1.01
#define WIDEST_NUT_BORE 1.05
#define WIDEST_HOLE 1.35
#define WIDEST_WASHER_BORE 1.55

// The same for the seat of an insert or a bearing.
#define NARROWEST_SEAT 0.6
#define PRESSED_SEAT 0.975
#define BEARING_SEAT 1.02
#define WIDEST_SEAT 1.08

// A part passes through another, or sits in it, if these shares of the rays from its axis meet that.
#define PASSES_THROUGH 0.07
#define SITS_IN 0.3
#define GOES_ROUND 0.6

// The walls of a groove reach this share of the ring's width past its edge.
#define LOWEST_GROOVE_WALL 0.04

// A groove's floor and its walls are looked for within these shares of the ring's thickness from their
// middles.
#define GROOVE_FLOOR_SPAN 0.25
#define GROOVE_WALL_SPAN 0.2

enum {
    RIVET_SLICES = 4
};

// Whether a part has a good claim to a role, before its own surroundings have been looked at.
static bool may_be(const survey *site, int part, hardware_role role)
{
    const name_hints *hints = &site->hints[part];
    likeness resemblance = survey_form(site, part)->likeness[role];
    return resemblance == LIKE_FOR_CERTAIN ||
           (resemblance == LIKE_IF_FITTED && !hints->roles[HARDWARE_OTHER]) ||
           (resemblance != UNLIKE && hints->roles[role]);
}

// Whether a screw's shank runs along a bore, for some of its length. The bore is in the model's frame.
static bool runs_along(const survey *site, int screw, axial_span bore)
{
    axial_span neck = survey_placed(site, screw, survey_form(site, screw)->neck);
    vec3d tip = pose_unapply(bore.frame, pose_apply(neck.frame, vec(0, 0, neck.low)));
    vec3d top = pose_unapply(bore.frame, pose_apply(neck.frame, vec(0, 0, neck.high)));
    double low = greater(lesser(tip.z, top.z), bore.low);
    double high = lesser(greater(tip.z, top.z), bore.high);
    if (high <= low || fabs(top.z - tip.z) < SAME_AXIS_COSINE * vec_distance(tip, top)) {
        return false;
    }
    vec3d middle = vec_lerp(tip, top, ((low + high) / 2 - tip.z) / (top.z - tip.z));
    double ratio = bore.radius / neck.radius;
    return hypot(middle.x, middle.y) < SAME_AXIS_OFFSET * neck.radius && ratio > NARROWEST_HOLE &&
           ratio < WIDEST_WASHER_BORE;
}

static axial_span placed_hole(const survey *site, int part)
{
    return survey_placed(site, part, survey_form(site, part)->hole);
}

// The screw that runs through a part's hole, or -1.
static int screw_in(const survey *site, int part)
{
    const int_list *neighbours = &site->neighbours[part];
    for (int i = 0; i < neighbours->count; i++) {
        int other = neighbours->items[i];
        if (may_be(site, other, HARDWARE_SCREW) && runs_along(site, other, placed_hole(site, part))) {
            return other;
        }
    }
    return -1;
}

static double hole_share(const survey *site, int part, axial_span span, double least, double greatest)
{
    double radius = span.radius;
    span.radius = greatest * radius;
    return survey_rays(site, part, span, least * radius).hole;
}

// A pin or a push button has a head too, but it is loose in its hole. A screw goes into a nut or a tapped
// hole, or clamps one part to another whose hole is exactly its size.
static bool is_fitted_as_screw(const survey *site, int part)
{
    axial_span neck = survey_placed(site, part, survey_form(site, part)->neck);
    const int_list *neighbours = &site->neighbours[part];
    bool is_threaded = survey_hardware(site, part)->modelled.count > 0;
    int exact_count = 0;
    int loose_count = 0;
    for (int i = 0; i < neighbours->count; i++) {
        int other = neighbours->items[i];
        bool is_nut = may_be(site, other, HARDWARE_NUT) ||
                      (may_be(site, other, HARDWARE_INSERT) && survey_form(site, other)->is_textured);
        if (is_nut && runs_along(site, part, placed_hole(site, other))) {
            return true;
        }
        if (hole_share(site, other, neck, NARROWEST_HOLE, WIDEST_HOLE) < PASSES_THROUGH) {
            continue;
        }
        if (is_threaded || hole_share(site, other, neck, NARROWEST_HOLE, TAPPED_HOLE) > PASSES_THROUGH) {
            return true;
        }
        if (hole_share(site, other, neck, NARROWEST_HOLE, EXACT_HOLE) > PASSES_THROUGH) {
            exact_count++;
        } else {
            loose_count++;
        }
    }
    return exact_count > 0 && loose_count > 0;
}

static bool is_fitted_as_nut(const survey *site, int part)
{
    int screw = screw_in(site, part);
    return screw >= 0 && 2 * survey_form(site, part)->hole.radius <
                             WIDEST_NUT_BORE * survey_hardware(site, screw)->as_screw.diameter;
}

// The part that lies most closely round a would-be insert, or -1. Some designers draw no hole for one, so one
// that is in no hole may be buried in its host.
static int find_host(survey *site, int part, bool *out_is_pressed)
{
    axial_span envelope = survey_placed(site, part, survey_form(site, part)->envelope);
    const int_list *neighbours = &site->neighbours[part];
    int_list larger_parts = {0};
    for (int i = 0; i < neighbours->count; i++) {
        int other = neighbours->items[i];
        if (box_radius(part_shape(site->assembly, other)->box) >
                box_radius(part_shape(site->assembly, part)->box) &&
            !may_be(site, other, HARDWARE_SCREW)) {
            PUSH(larger_parts, other);
        }
    }
    int host = -1;
    double best_share = SITS_IN;
    for (int i = 0; i < larger_parts.count; i++) {
        double share = hole_share(site, larger_parts.items[i], envelope, NARROWEST_SEAT, WIDEST_SEAT);
        if (share > best_share) {
            best_share = share;
            host = larger_parts.items[i];
        }
    }
    *out_is_pressed = host < 0 || hole_share(site, host, envelope, NARROWEST_SEAT, PRESSED_SEAT) > SITS_IN;
    bool may_be_buried =
        host < 0 && (site->hints[part].roles[HARDWARE_INSERT] || survey_form(site, part)->is_textured);
    for (int i = 0; i < larger_parts.count && may_be_buried; i++) {
        double share = survey_buried_share(site, part, larger_parts.items[i]);
        if (share > best_share) {
            best_share = share;
            host = larger_parts.items[i];
        }
    }
    free(larger_parts.items);
    return host;
}

// A bush is pressed in too, but it is smooth and nothing is screwed into it. So it takes two signs.
static bool link_as_insert(survey *site, int part)
{
    const shape_form *form = survey_form(site, part);
    bool is_pressed = false;
    int host = find_host(site, part, &is_pressed);
    if (host < 0) {
        return false;
    }
    survey_link(site, part, host, BOND_INSERT);
    int screw = screw_in(site, part);
    bool is_threaded = survey_hardware(site, part)->modelled.count > 0;
    if (screw >= 0) {
        double widest = is_pressed ? EXACT_HOLE : TAPPED_HOLE;
        is_threaded =
            is_threaded || 2 * form->hole.radius < widest * survey_hardware(site, screw)->as_screw.diameter;
    }
    return form->is_knurled + form->is_textured + is_pressed + is_threaded >= 2;
}

// It is linked to every part that it passes through.
static bool link_as_rivet(survey *site, int part)
{
    axial_span neck = survey_placed(site, part, survey_form(site, part)->neck);
    const int_list *neighbours = &site->neighbours[part];
    int_list hosts = {0};

    // The neck is taken in slices, since a thin sheet would meet too few of the rays of the whole.
    double length = (neck.high - neck.low) / RIVET_SLICES;
    for (int slice = 0; slice < RIVET_SLICES; slice++) {
        axial_span stretch = {neck.frame, neck.low + slice * length, neck.low + (slice + 1) * length,
                              neck.radius};
        for (int i = 0; i < neighbours->count; i++) {
            if (hole_share(site, neighbours->items[i], stretch, NARROWEST_HOLE, WIDEST_HOLE) >
                PASSES_THROUGH) {
                list_include(&hosts, neighbours->items[i]);
            }
        }
    }

    // Washers under its heads, or the bands on a resistor, are not what a rivet is there to join.
    int joined_count = 0;
    for (int i = 0; i < hosts.count; i++) {
        joined_count += box_radius(part_shape(site->assembly, hosts.items[i])->box) >
                        box_radius(part_shape(site->assembly, part)->box);
        survey_link(site, part, hosts.items[i], BOND_RIVET);
    }
    free(hosts.items);
    return joined_count >= 2;
}

// A groove is a shaft or a bore that clears the ring, and overhangs its edge on both sides.
static bool is_groove(const survey *site, int other, axial_span ring, double bore_radius, bool is_on_shaft)
{
    double width = ring.radius - bore_radius;
    double thickness = ring.high - ring.low;
    double edge =
        is_on_shaft ? bore_radius + LOWEST_GROOVE_WALL * width : ring.radius - LOWEST_GROOVE_WALL * width;
    for (int side = -1; side <= 1; side++) {
        double middle = (ring.low + ring.high) / 2 + side * thickness;
        double half = (side == 0 ? GROOVE_FLOOR_SPAN : GROOVE_WALL_SPAN) * thickness;
        axial_span span_beside = {ring.frame, middle - half, middle + half, edge};
        double least = bore_radius / 2;
        if (side == 0) {
            least = is_on_shaft ? bore_radius - width : bore_radius + width / 2;
            span_beside.radius = is_on_shaft ? bore_radius + width / 2 : ring.radius + width;
        } else if (is_on_shaft) {
            least = edge;
            span_beside.radius = ring.radius + width;
        }
        ray_shares shares = survey_rays(site, other, span_beside, least);
        double share = is_on_shaft ? shares.shaft : shares.hole;
        if (share < GOES_ROUND) {
            return false;
        }
    }
    return true;
}

static bool is_in_groove(const survey *site, int part)
{
    const shape_form *form = survey_form(site, part);
    axial_span ring = survey_placed(site, part, form->envelope);
    const int_list *neighbours = &site->neighbours[part];
    for (int i = 0; i < neighbours->count; i++) {
        if (is_groove(site, neighbours->items[i], ring, form->bore_radius, true) ||
            is_groove(site, neighbours->items[i], ring, form->bore_radius, false)) {
            return true;
        }
    }
    return false;
}

// A spacer may have a bearing's size, but no housing fits closely round it.
static bool is_seated(const survey *site, int part)
{
    axial_span envelope = survey_placed(site, part, survey_form(site, part)->envelope);
    const int_list *neighbours = &site->neighbours[part];
    double share = 0;
    for (int i = 0; i < neighbours->count; i++) {
        share += hole_share(site, neighbours->items[i], envelope, PRESSED_SEAT, BEARING_SEAT);
    }
    return share > SITS_IN;
}

static bool is_fitted(const survey *site, int part, hardware_role role)
{
    switch (role) {
    case HARDWARE_SCREW:
        return is_fitted_as_screw(site, part);
    case HARDWARE_NUT:
        return is_fitted_as_nut(site, part);
    case HARDWARE_WASHER:
        return screw_in(site, part) >= 0;
    case HARDWARE_BEARING:
        return is_seated(site, part);
    case HARDWARE_RETAINING_RING:
    case HARDWARE_SEAL:
        return is_in_groove(site, part);
    default:
        return role == HARDWARE_CABLE;
    }
}

// The kinds of evidence for a role, from the weakest.
typedef enum evidence {
    NO_EVIDENCE,
    NAMED,
    FITTED,
    NAMED_AND_SHAPED,
    CERTAIN,
    NAMED_AND_CERTAIN
} evidence;

static evidence weigh_role(survey *site, int part, hardware_role role)
{
    likeness resemblance = survey_form(site, part)->likeness[role];
    bool is_named = site->hints[part].roles[role];
    if (resemblance == UNLIKE) {
        return NO_EVIDENCE;
    }

    // Hosts are found even for a poor likeness, since the user may give the role.
    bool has_hosts = (role == HARDWARE_INSERT && link_as_insert(site, part)) ||
                     (role == HARDWARE_RIVET && link_as_rivet(site, part));
    if (resemblance == LIKE_FOR_CERTAIN) {
        return is_named ? NAMED_AND_CERTAIN : CERTAIN;
    }
    if (is_named) {
        return resemblance == LIKE_IF_FITTED ? NAMED_AND_SHAPED : NAMED;
    }
    bool fits = may_be(site, part, role) && (has_hosts || is_fitted(site, part, role));
    return fits ? FITTED : NO_EVIDENCE;
}

// A plain bore of 2.5 mm is M2.5 at its nominal size, or M3 at its tapping size. The screw in it tells which.
static void size_by_screw(survey *site, int part)
{
    shape_hardware *shape = &site->inventory->shapes.items[site->assembly->parts.items[part].shape];
    int screw = screw_in(site, part);
    if (screw < 0 || shape->bore.length == 0 || shape->as_nut.drive == HEX_DRIVE) {
        return;
    }
    const fastener *target = &survey_hardware(site, screw)->as_screw;
    double ratio = 2 * shape->bore.inner_radius / target->diameter;
    if (ratio > NARROWEST_HOLE && ratio < EXACT_HOLE) {
        shape->bore.diameter = shape->as_nut.diameter = target->diameter;
        shape->bore.pitch = shape->as_nut.pitch = target->pitch;
    }
}

void roles_decide(survey *site)
{
    // Of two roles with equal evidence, the earlier is the more particular.
    static const hardware_role order[] = {
        HARDWARE_RIVET,  HARDWARE_SCREW,   HARDWARE_INSERT, HARDWARE_NUT,    HARDWARE_RETAINING_RING,
        HARDWARE_WASHER, HARDWARE_BEARING, HARDWARE_SEAL,   HARDWARE_SPRING, HARDWARE_CABLE};
    for (int part = 0; part < site->part_count; part++) {
        evidence best = NO_EVIDENCE;
        for (int i = 0; i < COUNT_OF(order); i++) {
            evidence weight = weigh_role(site, part, order[i]);
            if (weight > best) {
                best = weight;
                site->inventory->roles[part] = order[i];
            }
        }
        if (site->inventory->roles[part] == HARDWARE_NUT || site->inventory->roles[part] == HARDWARE_INSERT) {
            size_by_screw(site, part);
        }
    }
}
