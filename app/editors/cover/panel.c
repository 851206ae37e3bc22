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

static void show_picking(cover_editing *own, const study *work)
{
    static const char *const labels[PICKING_NOTHING] = {"Rim", "Cover", "Avoid"};
    static const char *const hints[PICKING_NOTHING + 1] = {
        "Click a face, close to the border that is the rim.", "Click the parts that go under the cover.",
        "Click the parts that stay outside it.", "Choose what to pick."};
    for (int k = 0; k < PICKING_NOTHING; k++) {
        if (k > 0) {
            ui_beside();
        }
        if (ui_toggle(labels[k], own->picking == k)) {
            own->picking = own->picking == k ? PICKING_NOTHING : k;
        }
    }
    ui_note("%s", hints[own->picking]);
    if (own->rim_part >= 0) {
        ui_text("Rim: on %s", part_label(study_assembly(work), own->rim_part));
    }
    for (int list = 0; list < 2; list++) {
        char *names = part_labels(study_assembly(work), &own->parts[list]);
        if (own->parts[list].count > 0) {
            ui_text("%s: %s", labels[list == COVER_CONTENTS ? PICKING_CONTENTS : PICKING_NEIGHBOURS], names);
        }
        free(names);
    }
}

static void show_settings(cover_editing *own)
{
    ui_push_id(0); // the contact panel has a slider of the same name
    bool changed = ui_slider("Clearance", &own->clearance, 0.5, 100, "%.1f mm");
    changed |= ui_slider("Wall", &own->thickness, 0.2, 20, "%.1f mm");
    changed |= ui_slider("Net", &own->net, 5, 20, "%.0f points");
    ui_tip("The number of control points in each direction. With more, the cover follows the rim and the "
           "parts more closely.");
    changed |= ui_slider("Tautness", &own->tautness, 0.02, 5, "%.2f");
    ui_tip("How much the search favours short lines across the cover over a small area");
    ui_pop_id();
    if (changed) {
        cover_editing_forget(own);
    }
}

void cover_editing_show(void *state, study *work)
{
    cover_editing *own = state;
    show_picking(own, work);
    show_settings(own);
    if (own->running) {
        widget_job_progress(own->running);
        return;
    }
    ui_begin_enabled(own->rim_part >= 0 && own->parts[COVER_CONTENTS].count > 0);
    if (ui_button("Make it")) {
        cover_editing_start(own, work);
    }
    ui_end_enabled();
    ui_beside();
    ui_begin_enabled(cover_editing_can_accept(own, work));
    if (ui_button("Accept")) {
        cover_editing_accept(own, work);
    }
    ui_end_enabled();
    if (own->trouble.message[0]) {
        ui_coloured(warning_colour, "%s", own->trouble.message);
    } else if (cover_editing_can_accept(own, work)) {
        ui_coloured(good_colour, "Clears by at least %.1f mm. Area %.0f cm\u00b2.",
                    floor(10 * own->attempt->result->clearance) / 10, own->attempt->result->area / 100);
    } else if (own->attempt && own->attempt->made.name) {
        ui_coloured(warning_colour, "A part has moved. Make it again.");
    }
}

static void draw_surface(const nurbs *surface, colour ink, picture *drawn)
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
                    PUSH(drawn->lines, (render_line){last, point, ink, 1.2});
                }
                last = point;
            }
        }
    }
}

static void draw_attempt(const cover_editing *own, picture *drawn)
{
    const cover_attempt *trying = own->attempt;
    int frames = trying->frame_count;
    if (own->running || own->frame < frames) {
        if (frames > 0) {
            draw_surface(&trying->frames[(int)lesser(own->frame, frames - 1)], searching_colour, drawn);
        }
    } else if (trying->result->verdict == COVER_CLEARS) {
        draw_surface(&trying->result->surface, good_colour, drawn);
    } else if (trying->result->verdict != COVER_CANCELLED) {
        draw_surface(&trying->result->surface, warning_colour, drawn);
        PUSH(drawn->lines,
             (render_line){trying->result->fault.point, trying->result->fault.point, bad_colour, 14});
        PUSH(drawn->tags, (picture_tag){trying->result->fault.point, bad_colour, "too near"});
    }
}

void cover_editing_draw(void *state, const study *work, picture *drawn)
{
    const cover_editing *own = state;
    for (int list = 0; list < 2; list++) {
        for (int k = 0; k < own->parts[list].count; k++) {
            int part = own->parts[list].items[k];
            int shape = study_assembly(work)->parts.items[part].shape;
            for (int i = 0; i < drawn->instances.count; i++) {
                render_instance *shown = &drawn->instances.items[i];
                if (shown->shape == shape && pose_equal(shown->pose, work->shown[part])) {
                    shown->tint = part_tints[list];
                }
            }
        }
    }
    if (own->attempt) {
        draw_attempt(own, drawn);
    }
    for (int k = 0; own->rim_part >= 0 && k < own->rim.count; k++) {
        pose3d pose = work->shown[own->rim_part];
        PUSH(drawn->lines,
             (render_line){pose_apply(pose, own->rim.items[k]),
                           pose_apply(pose, own->rim.items[(k + 1) % own->rim.count]), rim_colour, 3});
    }
}
