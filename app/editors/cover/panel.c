// The cover editor's panel, and what it draws.

#include "editors/cover/cover_editor.h"

#include "widgets/widgets.h"

enum {
    DRAWN_LINES = 16,
    DRAWN_PIECES = 32
};

static const colour rim_colour = {240, 120, 30, 255};
static const colour searching_colour = {40, 110, 220, 255};
static const colour part_tints[2] = {{90, 200, 140, 130}, {230, 170, 60, 130}};

static void show_picking(cover_editing *editing, const study *work)
{
    static const cover_picking choices[] = {PICKING_RIM, PICKING_CONTENTS, PICKING_NEIGHBOURS};
    static const char *const labels[] = {
        [PICKING_RIM] = "Rim", [PICKING_CONTENTS] = "Cover", [PICKING_NEIGHBOURS] = "Avoid"};
    static const char *const hints[] = {
        [PICKING_RIM] = "Click a face, close to the border that is the rim.",
        [PICKING_CONTENTS] = "Click the parts that go under the cover.",
        [PICKING_NEIGHBOURS] = "Click the parts that stay outside it.",
        [PICKING_NOTHING] = "Choose what to pick.",
    };
    for (int i = 0; i < COUNT_OF(choices); i++) {
        cover_picking choice = choices[i];
        bool is_on = editing->picking == choice;
        if (i > 0) {
            ui_beside();
        }
        if (ui_toggle(labels[choice], is_on)) {
            editing->picking = is_on ? PICKING_NOTHING : choice;
        }
    }
    ui_note("%s", hints[editing->picking]);
    if (editing->rim_part >= 0) {
        ui_text("Rim: on %s", part_label(study_assembly(work), editing->rim_part));
    }
    for (int list = 0; list < 2; list++) {
        char *names = part_labels(study_assembly(work), &editing->parts[list]);
        if (editing->parts[list].count > 0) {
            ui_text("%s: %s", labels[list == COVER_CONTENTS ? PICKING_CONTENTS : PICKING_NEIGHBOURS], names);
        }
        free(names);
    }
}

static void show_settings(cover_editing *editing)
{
    ui_push_id(0); // the contact panel has a slider of the same name
    bool changed = ui_slider("Clearance", &editing->clearance, 0.5, 100, "%.1f mm");
    changed |= ui_slider("Wall", &editing->thickness, 0.2, 20, "%.1f mm");
    changed |= ui_slider("Net", &editing->net, 5, 20, "%.0f points");
    ui_tip("The number of control points in each direction. With more, the cover follows the rim and the "
           "parts more closely.");
    changed |= ui_slider("Tautness", &editing->tautness, 0.02, 5, "%.2f");
    ui_tip("How much the search favours short lines across the cover over a small area");
    ui_pop_id();
    if (changed) {
        cover_editor_forget(editing);
    }
}

void cover_editor_show(void *state, study *work)
{
    cover_editing *editing = state;
    show_picking(editing, work);
    show_settings(editing);
    if (editing->running) {
        widget_job_progress(editing->running);
        return;
    }
    ui_begin_enabled(editing->rim_part >= 0 && editing->parts[COVER_CONTENTS].count > 0);
    if (ui_button("Make it")) {
        cover_editor_start(editing, work);
    }
    ui_end_enabled();
    ui_beside();
    ui_begin_enabled(cover_editor_can_accept(editing, work));
    if (ui_button("Accept")) {
        cover_editor_accept(editing, work);
    }
    ui_end_enabled();
    if (editing->failure.message[0]) {
        ui_coloured(drawing_warning_colour, "%s", editing->failure.message);
    } else if (cover_editor_can_accept(editing, work)) {
        ui_coloured(drawing_good_colour, "Clears by at least %.1f mm. Area %.0f cm\u00b2.",
                    floor(10 * editing->attempt->result->clearance) / 10,
                    editing->attempt->result->area / 100);
    } else if (editing->attempt && editing->attempt->made.name) {
        ui_coloured(drawing_warning_colour, "A part has moved. Make it again.");
    }
}

static void draw_surface(const nurbs *surface, colour ink, picture *canvas)
{
    for (int direction = 0; direction < 2; direction++) {
        for (int line = 0; line <= DRAWN_LINES; line++) {
            double at[2];
            vec3d last = vec(0, 0, 0);
            at[1 - direction] = nurbs_parameter(surface, 1 - direction, (double)line / DRAWN_LINES);
            for (int piece = 0; piece <= DRAWN_PIECES; piece++) {
                at[direction] = nurbs_parameter(surface, direction, (double)piece / DRAWN_PIECES);
                vec3d point = nurbs_at(surface, at[0], at[1]).point;
                if (piece > 0) {
                    PUSH(canvas->lines, (render_line){last, point, ink, 1.2});
                }
                last = point;
            }
        }
    }
}

static void draw_attempt(const cover_editing *editing, picture *canvas)
{
    const cover_attempt *attempt = editing->attempt;
    int frames = attempt->frame_count;
    if (editing->running || editing->frame < frames) {
        if (frames > 0) {
            draw_surface(&attempt->frames[(int)lesser(editing->frame, frames - 1)], searching_colour, canvas);
        }
    } else if (attempt->result->verdict == COVER_CLEARS) {
        draw_surface(&attempt->result->surface, drawing_good_colour, canvas);
    } else if (attempt->result->verdict != COVER_CANCELLED) {
        draw_surface(&attempt->result->surface, drawing_warning_colour, canvas);
        PUSH(canvas->lines, (render_line){attempt->result->fault.point, attempt->result->fault.point,
                                          drawing_bad_colour, 14});
        PUSH(canvas->tags, (picture_tag){attempt->result->fault.point, drawing_bad_colour, "too near"});
    }
}

void cover_editor_draw(void *state, const study *work, picture *canvas)
{
    const cover_editing *editing = state;
    for (int list = 0; list < 2; list++) {
        for (int k = 0; k < editing->parts[list].count; k++) {
            int part = editing->parts[list].items[k];
            int shape = study_assembly(work)->parts.items[part].shape;
            for (int i = 0; i < canvas->instances.count; i++) {
                render_instance *shown = &canvas->instances.items[i];
                if (shown->shape == shape && pose_equal(shown->pose, work->shown[part])) {
                    shown->tint = part_tints[list];
                }
            }
        }
    }
    if (editing->attempt) {
        draw_attempt(editing, canvas);
    }
    for (int k = 0; editing->rim_part >= 0 && k < editing->rim.count; k++) {
        pose3d pose = work->shown[editing->rim_part];
        PUSH(canvas->lines, (render_line){pose_apply(pose, editing->rim.items[k]),
                                          pose_apply(pose, editing->rim.items[(k + 1) % editing->rim.count]),
                                          rim_colour, 3});
    }
}
