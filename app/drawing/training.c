// What the guided mode shows on the model: the parts of this step, their ways, and the tool that is wanted.

#include "drawing/drawing.h"

#include "service/names.h"

#include <stdio.h>

enum {
    GHOST_OPACITY = 90,
    ARC_PIECES = 16,
    MISTAKE_FRAMES = 4 * SIM_STEPS_PER_SECOND // for which the place of a mistake is marked
};

// In points.
#define TRAIL_WIDTH 1.5
#define ARROW_WIDTH 4
#define TURN_ARROW_RADIUS 30
#define MISTAKE_WIDTH 14

#define TURN_ARROW_SWEEP (1.3 * PI)

static const colour due_tint = {255, 122, 20, 225};
static const colour hardware_tint = {255, 200, 30, 200};
static const colour ghost_tint = {255, 190, 120, 255};
static const colour arrow_colour = {11, 63, 145, 255};

typedef struct lesson_drawing {
    const work_guide *guide;
    const study_model *model;
    drawing_viewpoint from;
    picture *canvas;
} lesson_drawing;

static void add_arrow(const lesson_drawing *context, vec3d tail, vec3d tip)
{
    drawing_add_line(context->canvas, tail, tip, arrow_colour, ARROW_WIDTH);
    drawing_add_arrowhead(context->canvas, context->from, (ray){tip, vec_unit(vec_sub(tip, tail))},
                          arrow_colour, ARROW_WIDTH);
}

static void tint_parts(const lesson_drawing *context, const int_list *parts, colour tint)
{
    for (int i = 0; i < parts->count; i++) {
        render_instance *instance = drawing_find_part(context->canvas, context->model, parts->items[i]);
        if (instance) {
            instance->tint = tint;
        }
    }
}

// The trail runs from the place to where the parts wait, and its last leg has the arrow.
static void add_way(const lesson_drawing *context, int move, pose3d frame)
{
    const work_guide *guide = context->guide;
    const removal_path *path = &guide_move(guide, move)->path;
    path_outline outline = procedure_outline(guide->procedure->planning, path);
    bool is_fastening = procedure_fastening(guide->procedure->planning, path) >= 0;
    int last = is_fastening ? 1 : outline.corners.count - 1;
    vec3d *corners = outline.corners.items;
    for (int i = 0; i <= last; i++) {
        corners[i] = pose_apply(frame, corners[i]);
    }
    for (int i = 1; i <= last; i++) {
        vec3d middle = vec_lerp(corners[i - 1], corners[i], 0.5);
        drawing_add_line(context->canvas, corners[i - 1], corners[i], arrow_colour, TRAIL_WIDTH);
        add_arrow(context, middle, corners[guide->action == ACTION_REMOVE ? i : i - 1]);
    }
    procedure_free_outline(&outline);
}

// A fastener's ghost does not spin, and goes only as far as the fastener need.
static void add_ghost(const lesson_drawing *context, int move, pose3d frame, double share)
{
    const work_guide *guide = context->guide;
    const planning_scene *planning = guide->procedure->planning;
    const removal_path *path = &guide_move(guide, move)->path;
    double outward_share = guide->action == ACTION_REMOVE ? share : 1 - share;
    pose3d motion = pose_lerp(pose_identity(), guide_waiting_place(guide, move), outward_share);
    if (procedure_fastening(planning, path) < 0) {
        motion = removal_motion_at(planning, path, outward_share * removal_length(planning, path));
    }
    for (int i = 0; i < path->parts.count; i++) {
        int part = path->parts.items[i];
        render_instance *ghost =
            picture_add_part(context->canvas, planning_assembly(planning), part,
                             pose_mul(pose_mul(frame, motion), planning->scene->start.poses[part]));
        ghost->colour.a = GHOST_OPACITY;
        ghost->tint = ghost_tint;
    }
}

// An arc round the fastener, the way that it is to be turned. Returns the place of its tool.
static vec3d add_turn(const lesson_drawing *context, int move, pose3d frame)
{
    const work_guide *guide = context->guide;
    const fitter_scene *scene = guide->procedure->planning->scene;
    const step_tools *tools = &guide_move(guide, move)->tools;
    pose3d seat = pose_mul(frame, tools->driver.seat);
    int sense =
        scene_fastener(scene, &scene->start, tools->turned)->hand * (guide->action == ACTION_REMOVE ? 1 : -1);
    double radius = drawing_span(context->from, seat.position, TURN_ARROW_RADIUS);
    vec3d last_point = pose_apply(seat, vec(radius, 0, 0));
    for (int i = 1; i <= ARC_PIECES; i++) {
        double angle = sense * TURN_ARROW_SWEEP * i / ARC_PIECES;
        vec3d point = pose_apply(seat, vec(radius * cos(angle), radius * sin(angle), 0));
        if (i < ARC_PIECES) {
            drawing_add_line(context->canvas, last_point, point, arrow_colour, ARROW_WIDTH);
        } else {
            add_arrow(context, last_point, point);
        }
        last_point = point;
    }
    return seat.position;
}

static void add_tag(picture *canvas, vec3d point, colour paper, const char *text)
{
    picture_tag tag = {.point = point, .paper = paper};
    snprintf(tag.text, sizeof tag.text, "%s", text);
    text_make_printable(tag.text); // it may have been cut in the middle of a letter
    PUSH(canvas->tags, tag);
}

static void add_next_move(const lesson_drawing *context, int move, double ghost_share)
{
    const work_guide *guide = context->guide;
    const planning_scene *planning = guide->procedure->planning;
    const move_progress *state = &guide->moves[move];
    pose3d frame = guide_frame_of(guide, context->model->view, move);
    if (state->stage == STAGE_TO_LOOSEN || state->stage == STAGE_TO_TIGHTEN) {
        add_tag(context->canvas, add_turn(context, move, frame), arrow_colour,
                procedure_tool_name(planning, guide_move(guide, move)));
    } else if (!model_is_held(context->model)) {
        int_list nodes = procedure_list_nodes(guide->procedure, guide_move(guide, move));
        box3d box = box_moved(part_shape(planning_assembly(planning), state->witness)->box,
                              context->model->shown_poses[state->witness]);
        int up_axis = planning->scene->up_axis;
        vec3d top = vec_add_scaled(box_centre(box), vec_axis(up_axis), vec_at(box_size(box), up_axis) / 2);
        add_ghost(context, move, frame, ghost_share);
        add_tag(context->canvas, top, arrow_colour, name_of_node(planning, nodes.items[0]));
        free(nodes.items);
    }
}

void drawing_add_training(const study_training *training, const study_model *model, drawing_viewpoint from,
                          picture *canvas)
{
    const work_guide *guide = training_guide(training);
    const procedure_step *step = guide ? guide_step(guide) : NULL;
    if (!step) {
        return;
    }
    const lesson_drawing context = {guide, model, from, canvas};
    for (int move = step->first_move; move < step->first_move + step->move_count; move++) {
        const move_progress *state = &guide->moves[move];
        if (state->stage == STAGE_DONE) {
            continue;
        }
        int filler = state->filler;
        bool has_changed_places = filler >= 0 && filler != state->witness;
        tint_parts(&context,
                   has_changed_places ? &(int_list){&filler, 1, 1} : &guide_move(guide, move)->path.parts,
                   due_tint);
        tint_parts(&context, &guide_move(guide, move)->hardware, hardware_tint);
        if (state->stage == STAGE_TO_TAKE_OUT || state->stage == STAGE_TO_SEAT) {
            add_way(&context, move, guide_frame_of(guide, model->view, move));
        }
    }
    add_next_move(&context, guide_next_move(guide), training->ghost_share);
    if (guide->mistakes.count > 0 && model->view->frame - LAST(guide->mistakes).frame < MISTAKE_FRAMES) {
        const guide_mistake *mistake = &LAST(guide->mistakes);
        drawing_add_dot(canvas, mistake->place, drawing_bad_colour, MISTAKE_WIDTH);
        add_tag(canvas, mistake->place, drawing_bad_colour, mistake_kind_labels[mistake->kind]);
    }
}
