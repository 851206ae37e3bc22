// The cover editor's panel, and what it draws.

#include "editors/cover/cover_editor.h"

#include "widgets/widgets.h"

enum {
    DRAWN_LINES = 16,
    DRAWN_PIECES = 32
};

// In points.
#define GRID_LINE_WIDTH 1.2
#define RIM_WIDTH 3
#define FAULT_DOT_WIDTH 14

#define MM2_PER_CM2 100

static const widget_range clearance_range = {0.5, 100, "%.1f mm"};
static const widget_range wall_range = {0.2, 20, "%.1f mm"};
static const widget_range net_range = {5, 20, "%.0f points"};
static const widget_range tautness_range = {0.02, 5, "%.2f"};

static const colour searching_colour = {40, 110, 220, 255};
static const colour part_tints[COVER_LIST_COUNT] = {{90, 200, 140, 130}, {230, 170, 60, 130}};

static void show_picking(cover_editing *editor)
{
    static const cover_picking choices[] = {COVER_PICKING_RIM, COVER_PICKING_CONTENTS,
                                            COVER_PICKING_NEIGHBOURS};
    static const char *const labels[] = {[COVER_PICKING_RIM] = "Rim",
                                         [COVER_PICKING_CONTENTS] = "Cover",
                                         [COVER_PICKING_NEIGHBOURS] = "Avoid"};
    static const char *const hints[] = {
        [COVER_PICKING_RIM] = "Click a face, near the edge that the cover is to stand on.",
        [COVER_PICKING_CONTENTS] = "Click the parts that go under the cover.",
        [COVER_PICKING_NEIGHBOURS] = "Click the parts that must stay outside the cover.",
        [COVER_PICKING_NOTHING] = "Press Rim, Cover or Avoid, and then click in the view.",
    };
    for (int i = 0; i < COUNT_OF(choices); i++) {
        cover_picking choice = choices[i];
        bool is_on = editor->picking == choice;
        if (i > 0) {
            ui_beside();
        }
        if (ui_toggle(labels[choice], is_on)) {
            editor->picking = is_on ? COVER_PICKING_NOTHING : choice;
        }
    }
    ui_note("%s", hints[editor->picking]);
    if (editor->rim_part >= 0) {
        ui_text("Rim: on %s", part_label(model_assembly(editor->model), editor->rim_part));
    }
    if (editor->serviced_node >= 0) {
        ui_text("It replaces %s, and leaves room to take out %s.",
                part_label(model_assembly(editor->model), editor->old_cover),
                model_assembly(editor->model)->nodes.items[editor->serviced_node].short_id);
    }
    for (int list = 0; list < COVER_LIST_COUNT; list++) {
        char *names = part_labels(model_assembly(editor->model), &editor->parts[list]);
        if (editor->parts[list].count > 0) {
            ui_text("%s: %s",
                    labels[list == COVER_CONTENTS ? COVER_PICKING_CONTENTS : COVER_PICKING_NEIGHBOURS],
                    names);
        }
        free(names);
    }
}

static void show_settings(cover_editing *editor)
{
    bool has_changed = false;
    ui_push_id(0); // the contact panel has a slider of the same name
    widget_slider("Clearance", &editor->clearance, clearance_range, &has_changed);
    widget_slider("Wall", &editor->thickness, wall_range, &has_changed);
    widget_slider("Net", &editor->net_size, net_range, &has_changed);
    ui_tip("The number of control points in each direction. With more, the cover follows the rim and the "
           "parts more closely.");
    widget_slider("Tautness", &editor->tautness, tautness_range, &has_changed);
    ui_tip("Raise this to pull the cover tight, like a stretched cloth. Lower it to use less material.");
    ui_pop_id();
    if (has_changed) {
        cover_editor_forget(editor);
    }
}

void cover_editor_show(void *state)
{
    cover_editing *editor = state;
    show_picking(editor);
    show_settings(editor);
    if (editor->worker) {
        widget_job_progress(editor->worker);
        return;
    }
    ui_begin_enabled(editor->rim_part >= 0 && editor->parts[COVER_CONTENTS].count > 0);
    if (ui_button("Make it")) {
        cover_editor_start(editor);
    }
    ui_end_enabled();
    ui_beside();
    ui_begin_enabled(cover_editor_can_accept(editor));
    if (ui_button("Accept")) {
        cover_editor_accept(editor);
    }
    ui_end_enabled();
    if (editor->failure.message[0]) {
        ui_coloured(drawing_warning_colour, "%s", editor->failure.message);
    } else if (cover_editor_can_accept(editor)) {
        const cover_result *result = editor->attempt->result;
        double clearance = floor(10 * result->clearance) / 10; // rounded down, since it is a promise
        ui_coloured(drawing_good_colour,
                    "The cover clears the parts by at least %.1f mm. Its area is %.0f cm\u00b2.", clearance,
                    result->area / MM2_PER_CM2);
    } else if (editor->attempt && editor->attempt->part.name) {
        ui_coloured(drawing_warning_colour,
                    "A part has moved since the cover was made. Press Make it to repeat the search.");
    }
}

// Draws a grid of the surface's lines of constant parameter, in each of its two directions.
static void draw_surface(const nurbs *surface, colour ink, picture *canvas)
{
    for (int direction = 0; direction < 2; direction++) {
        for (int line = 0; line <= DRAWN_LINES; line++) {
            double parameters[2];
            vec3d previous_point = vec(0, 0, 0);
            parameters[1 - direction] = nurbs_parameter(surface, 1 - direction, (double)line / DRAWN_LINES);
            for (int piece = 0; piece <= DRAWN_PIECES; piece++) {
                parameters[direction] = nurbs_parameter(surface, direction, (double)piece / DRAWN_PIECES);
                vec3d point = nurbs_at(surface, parameters[0], parameters[1]).point;
                if (piece > 0) {
                    drawing_add_line(canvas, previous_point, point, ink, GRID_LINE_WIDTH);
                }
                previous_point = point;
            }
        }
    }
}

static void draw_attempt(const cover_editing *editor, picture *canvas)
{
    const cover_attempt *attempt = editor->attempt;
    int frames = attempt->frame_count;
    if (editor->worker || editor->frame < frames) {
        if (frames > 0) {
            draw_surface(&attempt->frames[(int)lesser(editor->frame, frames - 1)], searching_colour, canvas);
        }
    } else if (attempt->result->verdict == COVER_CLEARS) {
        draw_surface(&attempt->result->surface, drawing_good_colour, canvas);
    } else if (attempt->result->verdict != COVER_CANCELLED) {
        draw_surface(&attempt->result->surface, drawing_warning_colour, canvas);
        drawing_add_dot(canvas, attempt->result->fault.point, drawing_bad_colour, FAULT_DOT_WIDTH);
        PUSH(canvas->tags, (picture_tag){attempt->result->fault.point, drawing_bad_colour, "too near"});
    }
}

void cover_editor_draw(void *state, picture *canvas)
{
    const cover_editing *editor = state;
    for (int list = 0; list < COVER_LIST_COUNT; list++) {
        for (int k = 0; k < editor->parts[list].count; k++) {
            render_instance *instance =
                drawing_find_part(canvas, editor->model, editor->parts[list].items[k]);
            if (instance) {
                instance->tint = part_tints[list];
            }
        }
    }
    if (editor->attempt) {
        draw_attempt(editor, canvas);
    }
    for (int k = 0; editor->rim_part >= 0 && k < editor->rim.count; k++) {
        pose3d pose = editor->model->shown_poses[editor->rim_part];
        vec3d from = pose_apply(pose, editor->rim.items[k]);
        vec3d to = pose_apply(pose, editor->rim.items[(k + 1) % editor->rim.count]);
        drawing_add_line(canvas, from, to, drawing_handle_colour, RIM_WIDTH);
    }
}
