// The picture of a study: its parts, and the marks that say what is going on.

#include "drawing/drawing.h"

#include <stdio.h>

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
    MOST_CONTACT_DOTS = 24,
    ARC_PIECES = 24
};

// The sizes of marks, in points on the screen.
#define DOT_RIM 3
#define CONTACT_DOT_WIDTH 4
#define END_DOT_WIDTH 5 // at each end of a dimension
#define MATE_DOT_WIDTH 6
#define PASSAGE_DOT_WIDTH 8
#define FINDING_DOT_WIDTH 10
#define LINE_WIDTH 2
#define ARROW_WIDTH 2.5
#define SLIDE_ARROW_LENGTH 58
#define TURN_ARROW_RADIUS 32
#define MATE_LINE_LENGTH 16
#define MATE_SPACING 24

// An arrowhead is this many times as long as its line is wide.
#define ARROWHEAD_WIDTHS 3.6

// A turn's arrow leaves a gap in its circle, so that its head shows.
#define TURN_ARROW_SWEEP (1.7 * PI)

typedef struct draw_context {
    const study_state *study;
    const study_model *model;
    drawing_viewpoint from;
    picture *canvas;
} draw_context;

double drawing_span(drawing_viewpoint from, vec3d point, double points)
{
    return points * from.tangent_per_point * vec_distance(from.eye, point);
}

static void add_rimmed_dot(const draw_context *context, vec3d point, colour ink, double width)
{
    drawing_add_dot(context->canvas, point, white, width + DOT_RIM);
    drawing_add_dot(context->canvas, point, ink, width);
}

void drawing_add_arrowhead(picture *canvas, drawing_viewpoint from, ray tip, colour ink, double width)
{
    double size = drawing_span(from, tip.origin, ARROWHEAD_WIDTHS * width);
    vec3d base = ray_at(tip, -size);
    vec3d across = vec_unit(vec_cross(tip.direction, vec_sub(tip.origin, from.eye)));
    for (int side = -1; side <= 1; side += 2) {
        drawing_add_line(canvas, tip.origin, vec_add_scaled(base, across, side * size / 2), ink, width);
    }
}

static void add_arrowhead(const draw_context *context, vec3d tip, vec3d direction, colour ink)
{
    drawing_add_arrowhead(context->canvas, context->from, (ray){tip, direction}, ink, ARROW_WIDTH);
}

static void add_tag(const draw_context *context, vec3d point, colour paper, double millimetres)
{
    picture_tag tag = {.point = point, .paper = paper};
    snprintf(tag.text, sizeof tag.text, "%.2f mm", millimetres);
    PUSH(context->canvas->tags, tag);
}

static void add_dimension(const draw_context *context, const vec3d ends[2], colour ink, double millimetres)
{
    drawing_add_line(context->canvas, ends[0], ends[1], ink, LINE_WIDTH);
    for (int end = 0; end < 2; end++) {
        add_rimmed_dot(context, ends[end], ink, END_DOT_WIDTH);
    }
    add_tag(context, vec_lerp(ends[0], ends[1], 0.5), ink, millimetres);
}

static void add_gap(const draw_context *context, const contact_gap *gap)
{
    add_dimension(context, gap->points, drawing_gap_colour(context->model->view, gap->distance),
                  gap->distance);
}

static void light_face(const draw_context *context, int part, int face, colour ink)
{
    render_highlight highlight = {model_assembly(context->model)->parts.items[part].shape, face,
                                  context->model->shown_poses[part], ink};
    if (face < 0 || context->study->visibility.is_hidden[part]) {
        return;
    }

    // A highlight is translucent, so a face that was lit twice would look darker.
    for (int i = 0; i < context->canvas->highlights.count; i++) {
        const render_highlight *other = &context->canvas->highlights.items[i];
        if (other->face == face && other->shape == highlight.shape &&
            pose_equal(other->pose, highlight.pose)) {
            return;
        }
    }
    PUSH(context->canvas->highlights, highlight);
}

static void light_surface(const draw_context *context, int part, int surface, colour ink)
{
    const mesh *part_mesh = &part_shape(model_assembly(context->model), part)->mesh;
    for (int face = 0; face < part_mesh->faces.count; face++) {
        if (part_mesh->faces.items[face].surface == surface) {
            light_face(context, part, face, ink);
        }
    }
}

static bool is_held(const study_state *study, int part)
{
    return study_node_covers(study->model.view, study->model.view->hands[0].node, part) ||
           study_node_covers(study->model.view, study->model.view->hands[1].node, part);
}

static bool is_pointed_at(const study_state *study, int part)
{
    return study_node_covers(study->model.view, study->selection.hovered_node, part) ||
           study_node_covers(study->model.view, study->selection.reached_nodes[0], part) ||
           study_node_covers(study->model.view, study->selection.reached_nodes[1], part);
}

static int opacity_of(const study_state *study, int part)
{
    if (study->visibility.is_see_through[part]) {
        return SEE_THROUGH_OPACITY;
    }
    return study_assembly(study)->parts.items[part].role == ROLE_HAND ? HAND_OPACITY : OPAQUE;
}

static colour tint_of(const study_state *study, int part)
{
    if (study_node_covers(study->model.view, study->selection.node, part) ||
        (study->review && is_held(study, part))) {
        return drawing_selection_tint;
    }
    return is_pointed_at(study, part) ? hover_tint : (colour){0};
}

static void add_parts(const draw_context *context)
{
    const study_state *study = context->study;
    const cad_assembly *assembly = model_assembly(context->model);
    colour *audit_tints = drawing_audit_tints(&study->service, assembly->parts.count);
    inspection_finding finding = {.parts = {-1, -1}};
    bool has_finding = study->selection.finding >= 0;
    if (has_finding) {
        finding = inspection_finding_at(&study->inspection, study->selection.finding);
    }
    for (int part = 0; part < assembly->parts.count; part++) {
        bool is_involved = part == finding.parts[0] || part == finding.parts[1];
        if (!visibility_shows(&study->visibility, context->model->view, part) && !is_involved) {
            continue;
        }
        render_instance *instance =
            picture_add_part(context->canvas, assembly, part, context->model->shown_poses[part]);
        instance->colour.a = opacity_of(study, part);
        instance->tint = audit_tints ? audit_tints[part] : tint_of(study, part);

        // A clash lies inside the parts. So while one is chosen, all are see-through, and its two are tinted.
        if (is_involved) {
            instance->colour.a = CLASHING_OPACITY;
            instance->tint = part == finding.parts[0] ? freedom_colour : drawing_warning_colour;
        } else if (has_finding) {
            instance->colour.a = BYSTANDER_OPACITY;
        }
    }
    free(audit_tints);
    if (has_finding) {
        bool is_fault = finding.is_clash && finding.reason == CLASH_UNEXPECTED;
        colour ink = is_fault ? drawing_bad_colour : drawing_warning_colour;
        add_rimmed_dot(context, finding.point, ink, FINDING_DOT_WIDTH);
        add_tag(context, finding.point, ink, finding.size);
    }
}

// A straight arrow with a head at each end.
static void add_slide_arrow(const draw_context *context, const cm_freedom *slide, vec3d grip)
{
    for (int side = -1; side <= 1; side += 2) {
        vec3d tip = vec_add_scaled(grip, slide->direction,
                                   side * drawing_span(context->from, grip, SLIDE_ARROW_LENGTH));
        drawing_add_line(context->canvas, grip, tip, freedom_colour, ARROW_WIDTH);
        add_arrowhead(context, tip, vec_scale(slide->direction, side), freedom_colour);
    }
}

// An arc round the axis, level with the grip.
static void add_turn_arrow(const draw_context *context, const cm_freedom *turn, vec3d grip)
{
    vec3d axis = turn->direction;
    vec3d centre = vec_add_scaled(turn->point, axis, vec_dot(vec_sub(grip, turn->point), axis));
    vec3d spoke = vec_scale(vec_perpendicular(axis), drawing_span(context->from, centre, TURN_ARROW_RADIUS));
    quatd step = quat_from_turn(vec_scale(axis, TURN_ARROW_SWEEP / ARC_PIECES));
    for (int i = 0; i < ARC_PIECES; i++) {
        vec3d next_spoke = quat_rotate(step, spoke);
        drawing_add_line(context->canvas, vec_add(centre, spoke), vec_add(centre, next_spoke), freedom_colour,
                         ARROW_WIDTH);
        spoke = next_spoke;
    }
    add_arrowhead(context, vec_add(centre, spoke), vec_unit(vec_cross(axis, spoke)), freedom_colour);
}

// A ring spanner has twelve mates with one head, and a dot for each would hide it.
static bool is_crowded(const draw_context *context, const point_list *marked_points, vec3d point)
{
    for (int i = 0; i < marked_points->count; i++) {
        if (vec_distance(marked_points->items[i], point) < drawing_span(context->from, point, MATE_SPACING)) {
            return true;
        }
    }
    return false;
}

// Each mate is a dot, with a line both ways along its axis or one way along its normal.
static void add_mates(const draw_context *context, int node)
{
    sim_mate_list mates = {0};
    point_list marked_points = {0};
    study_node_list_outer_mates(context->model->sim, node, &mates);
    for (int i = 0; i < mates.count; i++) {
        const sim_mate *mate = &mates.items[i];
        if (is_crowded(context, &marked_points, mate->point)) {
            continue;
        }
        PUSH(marked_points, mate->point);
        vec3d reach = vec_scale(mate->direction, drawing_span(context->from, mate->point, MATE_LINE_LENGTH));
        vec3d start = mate->type == CM_CONCENTRIC ? vec_sub(mate->point, reach) : mate->point;
        drawing_add_line(context->canvas, start, vec_add(mate->point, reach), drawing_good_colour,
                         LINE_WIDTH);
        add_rimmed_dot(context, mate->point, drawing_good_colour, MATE_DOT_WIDTH);
    }
    free(marked_points.items);
    free(mates.items);
}

// Each freedom is an arrow near the grip. A loose part gets no arrows.
static void add_mates_and_freedoms(const draw_context *context, int node, vec3d grip)
{
    add_mates(context, node);
    cm_freedoms freedoms = sim_freedoms(context->model->sim, node);
    if (freedoms.count == STUDY_LOOSE_FREEDOMS) {
        return;
    }
    for (int i = 0; i < freedoms.count; i++) {
        if (freedoms.items[i].turns) {
            add_turn_arrow(context, &freedoms.items[i], grip);
        } else {
            add_slide_arrow(context, &freedoms.items[i], grip);
        }
    }
}

// Every face in contact is lit, but only an even sample of the points gets a dot.
static void add_contacts(const draw_context *context)
{
    const contact_list *contacts = &context->model->view->contacts;
    colour face_colour = drawing_bad_colour;
    face_colour.a = CONTACT_OPACITY;
    int stride = contacts->count / MOST_CONTACT_DOTS + 1;
    for (int i = 0; i < contacts->count; i++) {
        for (int side = 0; side < 2; side++) {
            light_face(context, contacts->items[i].parts[side], contacts->items[i].faces[side], face_colour);
        }
        if (i % stride == 0) {
            add_rimmed_dot(context, contacts->items[i].point, drawing_bad_colour, CONTACT_DOT_WIDTH);
        }
    }
}

// Shows where a blocked hand's parts would be if they had followed it.
static void add_ghost(const draw_context *context, int holder)
{
    const sim_hand *hand = &context->model->view->hands[holder];
    for (int i = 0; i < hand->parts.count; i++) {
        render_instance *ghost =
            picture_add_part(context->canvas, model_assembly(context->model), hand->parts.items[i],
                             sim_wished_pose(context->model->view, holder, hand->parts.items[i]));
        ghost->colour.a = GHOST_OPACITY;
        ghost->tint = ghost_tint;
    }
}

static void add_held(const draw_context *context, int holder)
{
    const study_model *model = context->model;
    const sim_hand *hand = &model->view->hands[holder];
    if (model->sim) {
        if (model->view->contacts.count > 0) {
            add_ghost(context, holder);
        }
        vec3d grip_on_part = pose_inverse(hand->hand_from_part).position;
        add_mates_and_freedoms(context, hand->node,
                               pose_apply(model->shown_poses[hand->parts.items[0]], grip_on_part));
    }
    if (hand->gap.distance > 0 && hand->gap.parts[0] >= 0) {
        add_gap(context, &hand->gap);
    }
}

static void add_measurement(const draw_context *context, const study_measurement *measurement)
{
    vec3d ends[2] = {0};
    for (int i = 0; i < measurement->count; i++) {
        ends[i] = measurement_point(measurement, context->model->shown_poses, i);
    }
    if (measurement->count == 1) {
        add_rimmed_dot(context, ends[0], ruler_colour, END_DOT_WIDTH);
    } else if (measurement->count == 2) {
        add_dimension(context, ends, ruler_colour, vec_distance(ends[0], ends[1]));
        if (measurement->gap.parts[0] >= 0) {
            add_gap(context, &measurement->gap);
        }
    }
}

void drawing_add_study(const study_state *study, drawing_viewpoint from, picture *canvas)
{
    const draw_context *context = &(draw_context){study, &study->model, from, canvas};
    const study_section *section = &study->visibility.section;
    canvas->setting.has_section = section->is_on;
    canvas->setting.section_normal = visibility_section_normal(section);
    canvas->setting.section_point = vec_scale(vec_axis(section->axis), section->place);
    add_parts(context);
    add_contacts(context);
    for (int i = 0; i < study->near_mates.count; i++) {
        const sim_mate *mate = &study->near_mates.items[i];
        for (int side = 0; side < 2; side++) {
            light_surface(context, mate->parts[side], mate->surfaces[side], near_mate_colour);
        }
    }

    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (study->model.view->hands[hand].node >= 0 && !study->service.player.is_on) {
            add_held(context, hand);
        }
    }
    int node = study->selection.node;

    // The marks of mates are green too, and would drown the path of a plan.
    bool shows_path = servicing_next_step(&study->service, study->model.view) >= 0;
    if (!model_is_held(&study->model) && study->model.sim && node >= 0 && !shows_path &&
        !study_node_is_fixed(study->model.view, node)) {
        add_mates_and_freedoms(context, node, box_centre(study_box(study, node)));
    }
    for (int i = 0; i < study->model.view->passages.count; i++) {
        add_rimmed_dot(context, study->model.view->passages.items[i], passage_colour, PASSAGE_DOT_WIDTH);
    }
    add_measurement(context, &study->measurement);
    drawing_add_service(study, from.eye, canvas);
    drawing_add_training(&study->training, &study->model, from, canvas);
    if (study->review) {
        drawing_add_review(study->review, canvas);
    }
}
