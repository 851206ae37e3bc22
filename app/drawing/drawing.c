// The picture of a study: its parts, and the marks that say what is going on.

#include "drawing/drawing.h"

#include <stdio.h>

const colour drawing_good_colour = {38, 166, 91, 255};
const colour drawing_warning_colour = {226, 140, 16, 255};
const colour drawing_bad_colour = {226, 58, 52, 255};

const colour drawing_selection_tint = {40, 140, 255, 115};
static const colour hover_tint = {190, 225, 255, 80};
static const colour near_mate_colour = {255, 214, 40, 200};
static const colour freedom_colour = {20, 96, 220, 255};
static const colour passage_colour = {190, 50, 200, 255};
static const colour ruler_colour = {36, 42, 54, 255};
static const colour ghost_tint = {200, 225, 255, 255};
static const colour white = {255, 255, 255, 255};

enum {
    SEE_THROUGH_OPACITY = 48,
    GHOST_OPACITY = 56,
    HAND_OPACITY = 150,
    CONTACT_OPACITY = 170,
    CLASHING_OPACITY = 120, // of the two parts of a chosen clash
    BYSTANDER_OPACITY = 6,  // of all the others meanwhile
    OPAQUE = 255,
    RIGID_BODY_FREEDOMS = 6,
    MOST_CONTACT_DOTS = 24,
    ARC_PIECES = 24
};

// The sizes of marks, in points on the screen.
#define DOT_RIM 3
#define ARROW_WIDTH 2.5
#define ARROWHEAD_LENGTH 9
#define SLIDE_ARROW_LENGTH 58
#define TURN_ARROW_RADIUS 32
#define MATE_LINE_LENGTH 16
#define MATE_SPACING 24

// A turn's arrow leaves a gap in its circle, so that its head shows.
#define TURN_ARROW_SWEEP (1.7 * PI)

colour drawing_gap_colour(const study *work, double distance)
{
    if (distance <= 0) {
        return drawing_bad_colour;
    }
    return distance < work->view->settings.clearance ? drawing_warning_colour : drawing_good_colour;
}

typedef struct draw_context {
    study *work;
    viewpoint from;
    picture *canvas;
} draw_context;

// The length in the model that looks so many points long at a place.
static double span_of(const draw_context *context, vec3d point, double points)
{
    return points * context->from.tangent_per_point * vec_distance(context->from.eye, point);
}

static void add_line(const draw_context *context, vec3d from, vec3d to, colour ink, double width)
{
    PUSH(context->canvas->lines, (render_line){from, to, ink, width});
}

static void add_dot(const draw_context *context, vec3d point, colour ink, double width)
{
    add_line(context, point, point, white, width + DOT_RIM);
    add_line(context, point, point, ink, width);
}

static void add_arrowhead(const draw_context *context, vec3d tip, vec3d direction, colour ink)
{
    double size = span_of(context, tip, ARROWHEAD_LENGTH);
    vec3d across = vec_unit(vec_cross(direction, vec_sub(tip, context->from.eye)));
    for (int side = -1; side <= 1; side += 2) {
        add_line(context, tip, vec_add_scaled(vec_add_scaled(tip, direction, -size), across, side * size / 2),
                 ink, ARROW_WIDTH);
    }
}

static void add_tag(const draw_context *context, vec3d point, colour paper, double millimetres)
{
    picture_tag tag = {.point = point, .paper = paper};
    snprintf(tag.text, sizeof tag.text, "%.2f mm", millimetres);
    PUSH(context->canvas->tags, tag);
}

static void add_dimension(const draw_context *context, const vec3d ends[2], colour ink, double millimetres)
{
    add_line(context, ends[0], ends[1], ink, 2);
    for (int end = 0; end < 2; end++) {
        add_dot(context, ends[end], ink, 5);
    }
    add_tag(context, vec_lerp(ends[0], ends[1], 0.5), ink, millimetres);
}

static void light_face(const draw_context *context, int part, int face, colour ink)
{
    render_highlight lit = {study_assembly(context->work)->parts.items[part].shape, face,
                            context->work->shown[part], ink};
    if (face < 0 || context->work->hidden[part]) {
        return;
    }

    // A highlight is translucent, so a face that was lit twice would look darker.
    for (int i = 0; i < context->canvas->highlights.count; i++) {
        const render_highlight *other = &context->canvas->highlights.items[i];
        if (other->face == face && other->shape == lit.shape && pose_equal(other->pose, lit.pose)) {
            return;
        }
    }
    PUSH(context->canvas->highlights, lit);
}

static void light_surface(const draw_context *context, int part, int surface, colour ink)
{
    const mesh *outer = &part_shape(study_assembly(context->work), part)->mesh;
    for (int face = 0; face < outer->faces.count; face++) {
        if (outer->faces.items[face].surface == surface) {
            light_face(context, part, face, ink);
        }
    }
}

static bool is_held(const study *work, int part)
{
    return study_covers(work, work->view->hands[0].node, part) ||
           study_covers(work, work->view->hands[1].node, part);
}

static bool is_pointed_at(const study *work, int part)
{
    return study_covers(work, work->hovered, part) || study_covers(work, work->reached[0], part) ||
           study_covers(work, work->reached[1], part);
}

static int opacity_of(const study *work, int part)
{
    if (work->see_through[part]) {
        return SEE_THROUGH_OPACITY;
    }
    return study_assembly(work)->parts.items[part].role == ROLE_HAND ? HAND_OPACITY : OPAQUE;
}

static colour tint_of(const study *work, int part)
{
    if (study_covers(work, work->selected, part) || (work->review && is_held(work, part))) {
        return drawing_selection_tint;
    }
    return is_pointed_at(work, part) ? hover_tint : (colour){0};
}

// While a clash is chosen, its two parts are tinted and all is see-through, since a clash lies inside.
static void add_parts(const draw_context *context)
{
    const study *work = context->work;
    const cad_assembly *assembly = study_assembly(work);
    finding chosen = work->inspection.chosen >= 0
                         ? inspection_finding(&work->inspection, work->inspection.chosen)
                         : (finding){.parts = {-1, -1}};
    colour *tints = drawing_audit_tints(work);
    for (int part = 0; part < assembly->parts.count; part++) {
        bool involved = part == chosen.parts[0] || part == chosen.parts[1];
        if (!study_shows(work, part) && !involved) {
            continue;
        }
        render_instance *instance = picture_add_part(context->canvas, assembly, part, work->shown[part]);
        instance->colour.a = opacity_of(work, part);
        instance->tint = tints ? tints[part] : tint_of(work, part);
        if (involved) {
            instance->colour.a = CLASHING_OPACITY;
            instance->tint = part == chosen.parts[0] ? freedom_colour : drawing_warning_colour;
        } else if (chosen.parts[0] >= 0) {
            instance->colour.a = BYSTANDER_OPACITY;
        }
    }
    free(tints);
    if (chosen.parts[0] >= 0) {
        colour ink = chosen.is_clash && chosen.reason == CLASH_UNEXPECTED ? drawing_bad_colour
                                                                          : drawing_warning_colour;
        add_dot(context, chosen.point, ink, 10);
        add_tag(context, chosen.point, ink, chosen.size);
    }
}

static void add_freedom(const draw_context *context, const cm_freedom *way, vec3d near)
{
    if (!way->turns) {
        for (int side = -1; side <= 1; side += 2) {
            vec3d tip =
                vec_add_scaled(near, way->direction, side * span_of(context, near, SLIDE_ARROW_LENGTH));
            add_line(context, near, tip, freedom_colour, ARROW_WIDTH);
            add_arrowhead(context, tip, vec_scale(way->direction, side), freedom_colour);
        }
        return;
    }
    vec3d centre =
        vec_add_scaled(way->point, way->direction, vec_dot(vec_sub(near, way->point), way->direction));
    vec3d spoke = vec_scale(vec_perpendicular(way->direction), span_of(context, centre, TURN_ARROW_RADIUS));
    quatd step = quat_from_turn(vec_scale(way->direction, TURN_ARROW_SWEEP / ARC_PIECES));
    for (int i = 0; i < ARC_PIECES; i++, spoke = quat_rotate(step, spoke)) {
        add_line(context, vec_add(centre, spoke), vec_add(centre, quat_rotate(step, spoke)), freedom_colour,
                 ARROW_WIDTH);
    }
    add_arrowhead(context, vec_add(centre, spoke), vec_unit(vec_cross(way->direction, spoke)),
                  freedom_colour);
}

// A ring spanner has twelve mates with one head, and a dot for each would hide it.
static bool is_crowded(const draw_context *context, const point_list *marked, vec3d point)
{
    bool crowded = false;
    for (int i = 0; i < marked->count && !crowded; i++) {
        crowded = vec_distance(marked->items[i], point) < span_of(context, point, MATE_SPACING);
    }
    return crowded;
}

// A dot where each mate is, with a line along its axis or normal, and an arrow for each freedom. A loose part
// gets no arrows.
static void add_mates_and_freedoms(const draw_context *context, int node, vec3d near)
{
    study_list_outer_mates(context->work, node, &context->work->mates);
    point_list marked = {0};
    for (int i = 0; i < context->work->mates.count; i++) {
        const sim_mate *mate = &context->work->mates.items[i];
        if (is_crowded(context, &marked, mate->point)) {
            continue;
        }
        PUSH(marked, mate->point);
        vec3d reach = vec_scale(mate->direction, span_of(context, mate->point, MATE_LINE_LENGTH));
        add_line(context, mate->type == CM_CONCENTRIC ? vec_sub(mate->point, reach) : mate->point,
                 vec_add(mate->point, reach), drawing_good_colour, 2);
        add_dot(context, mate->point, drawing_good_colour, 6);
    }
    free(marked.items);
    cm_freedoms freedoms = sim_freedoms(context->work->sim, node);
    for (int i = 0; i < freedoms.count && freedoms.count < RIGID_BODY_FREEDOMS; i++) {
        add_freedom(context, &freedoms.items[i], near);
    }
}

static void add_contacts(const draw_context *context)
{
    const contact_list *contacts = &context->work->view->contacts;
    for (int i = 0; i < contacts->count; i++) {
        for (int side = 0; side < 2; side++) {
            light_face(
                context, contacts->items[i].parts[side], contacts->items[i].faces[side],
                (colour){drawing_bad_colour.r, drawing_bad_colour.g, drawing_bad_colour.b, CONTACT_OPACITY});
        }
        if (i % (contacts->count / MOST_CONTACT_DOTS + 1) == 0) {
            add_dot(context, contacts->items[i].point, drawing_bad_colour, 4);
        }
    }
}

static void add_ghost(const draw_context *context, int holder)
{
    const sim_hand *hand = &context->work->view->hands[holder];
    for (int i = 0; i < hand->parts.count; i++) {
        render_instance *ghost =
            picture_add_part(context->canvas, study_assembly(context->work), hand->parts.items[i],
                             sim_wished_pose(context->work->view, holder, hand->parts.items[i]));
        ghost->colour.a = GHOST_OPACITY;
        ghost->tint = ghost_tint;
    }
}

static void add_held(const draw_context *context, int holder)
{
    const study *work = context->work;
    const sim_hand *hand = &work->view->hands[holder];
    if (work->view->contacts.count > 0 && work->sim) {
        add_ghost(context, holder);
    }
    if (work->sim) {
        add_mates_and_freedoms(
            context, hand->node,
            pose_apply(work->shown[hand->parts.items[0]], pose_inverse(hand->hand_from_part).position));
    }
    if (hand->gap.distance > 0 && hand->gap.parts[0] >= 0) {
        add_dimension(context, hand->gap.points, drawing_gap_colour(work, hand->gap.distance),
                      hand->gap.distance);
    }
}

static void add_measurement(const draw_context *context)
{
    const measurement *ruler = &context->work->measurement;
    vec3d ends[2] = {0};
    for (int i = 0; i < ruler->count; i++) {
        ends[i] = pose_apply(context->work->shown[ruler->parts[i]], ruler->points[i]);
    }
    if (ruler->count == 1) {
        add_dot(context, ends[0], ruler_colour, 5);
    }
    if (ruler->count == 2) {
        add_dimension(context, ends, ruler_colour, vec_distance(ends[0], ends[1]));
    }
    if (ruler->count == 2 && ruler->gap.parts[0] >= 0) {
        add_dimension(context, ruler->gap.points, drawing_gap_colour(context->work, ruler->gap.distance),
                      ruler->gap.distance);
    }
}

void drawing_add_study(study *work, viewpoint from, picture *canvas)
{
    const draw_context *context = &(draw_context){work, from, canvas};
    canvas->setting.has_section = work->section.on;
    canvas->setting.section_normal = section_normal(&work->section);
    canvas->setting.section_point = vec_scale(vec_axis(work->section.axis), work->section.place);
    add_parts(context);
    add_contacts(context);
    for (int i = 0; i < work->near_mates.count; i++) {
        const sim_mate *mate = &work->near_mates.items[i];
        for (int side = 0; side < 2; side++) {
            light_surface(context, mate->parts[side], mate->surfaces[side], near_mate_colour);
        }
    }
    bool holding = false;
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (work->view->hands[hand].node >= 0) {
            add_held(context, hand);
            holding = true;
        }
    }
    if (!holding && work->sim && work->selected >= 0 && !study_is_fixed(work, work->selected)) {
        add_mates_and_freedoms(context, work->selected, box_centre(study_box(work, work->selected)));
    }
    for (int i = 0; i < work->view->passages.count; i++) {
        add_dot(context, work->view->passages.items[i], passage_colour, 8);
    }
    add_measurement(context);
    drawing_add_service(work, canvas);
    if (work->review) {
        drawing_add_review(work->review, canvas);
    }
}
