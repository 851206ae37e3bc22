// What the mechanism's editor shows: its panel, and the changed design over the old one.

#include "editors/mechanism/mechanism_editor.h"

#include "widgets/widgets.h"

#include <stdlib.h>

enum {
    RING_PIECES = 24
};

static const colour skeleton_colour = {240, 120, 30, 255};
static const colour outline_colour = {20, 150, 110, 255};

vec3d mechanism_editor_handle(const mechanism_editing *editing, int handle)
{
    const mechanism_site *place = &editing->linkage.sites[editing->handles[handle]];
    return pose_apply(
        editing->linkage.motions[place->body],
        vec_add(mechanism_site_on_body(&editing->linkage, place), editing->handle_offsets[handle]));
}

static void show_sites(mechanism_editing *editing, const study *work)
{
    const mechanism *linkage = &editing->linkage;
    const cad_assembly *assembly = study_assembly(work);
    ui_begin_list("Attachments", 140);
    for (int i = 0; i < editing->handle_count; i++) {
        const mechanism_site *place = &linkage->sites[editing->handles[i]];
        char *text = text_format("%s, at %s", part_label(assembly, place->part),
                                 part_label(assembly, linkage->parts[place->joint][1 - place->end]));
        if (ui_list_row(i, text, i == editing->chosen).clicked) {
            editing->chosen = i;
        }
        free(text);
    }
    ui_end_list();
    const mechanism_site *chosen = &linkage->sites[editing->handles[editing->chosen]];
    if (chosen->partner >= 0) {
        double length = vec_length(mechanism_span(linkage, editing->handles[editing->chosen]));
        double apart = vec_distance(chosen->point, linkage->sites[chosen->partner].point);
        if (ui_slider("Length", &length, apart / 10, 3 * apart, "%.1f mm")) {
            mechanism_editor_set_length(editing, work, length);
        }
    }
}

void mechanism_editor_show(void *state, study *work)
{
    static const char *const gives[MECHANISM_GIVE_COUNT] = {"parts move", "links stretch", "both"};
    mechanism_editing *editing = state;
    if (editing->handle_count > 0) {
        ui_note("Drag a point, or choose one here.");
        show_sites(editing, work);
        int give = (int)editing->give;
        if (ui_choice("To adapt", gives, MECHANISM_GIVE_COUNT, &give)) {
            mechanism_editor_set_give(editing, work, (mechanism_give)give);
        }
    }
    widget_error(&editing->failure);
    if (editing->running) {
        double done = 0;
        const char *stage = job_stage(editing->running, &done);
        ui_progress(done, stage);
    }
    ui_begin_enabled(editing->is_ready || editing->rest > 0 || (editing->running && editing->is_changed));
    editing->accepts |= ui_button("Accept");
    ui_end_enabled();
    ui_beside();
    ui_begin_enabled(editing->is_changed);
    if (ui_button("Start again")) {
        editing->is_read = false;
    }
    ui_end_enabled();
}

static void draw_site(const mechanism *linkage, int index, picture *canvas)
{
    const mechanism_site *place = &linkage->sites[index];
    vec3d centre = mechanism_site_in_world(linkage, place);
    pose3d frame = pose_along(centre, vec_length(place->axis) > 0
                                          ? quat_rotate(linkage->motions[place->body].rotation, place->axis)
                                          : vec_axis(2));
    vec3d from = pose_apply(frame, vec(place->radius, 0, 0));
    for (int i = 1; i <= RING_PIECES; i++) {
        double angle = 2 * PI * i / RING_PIECES;
        vec3d to = pose_apply(frame, vec(place->radius * cos(angle), place->radius * sin(angle), 0));
        PUSH(canvas->lines, (render_line){from, to, skeleton_colour, 2});
        from = to;
    }
    for (int i = 0; i < index; i++) {
        if (linkage->sites[i].part == place->part) {
            PUSH(canvas->lines, (render_line){mechanism_site_in_world(linkage, &linkage->sites[i]), centre,
                                              skeleton_colour, 2});
        }
    }
}

static void draw_outline(const cad_shape *shape, pose3d pose, picture *canvas)
{
    const mesh_vertex *vertices = shape->mesh.vertices.items;
    for (int i = 0; i < shape->edges.count; i++) {
        const int *ends = shape->edges.items[i].ends;
        PUSH(canvas->lines, (render_line){pose_apply(pose, vertices[ends[0]].position),
                                          pose_apply(pose, vertices[ends[1]].position), outline_colour, 1.5});
    }
}

// Until the parts have been updated, the old ones show how the bodies move.
static void draw_change(const mechanism_editing *editing, const study *work, picture *canvas)
{
    const cad_assembly *assembly = study_assembly(work);
    for (int i = 0; editing->is_ready && i < editing->update.parts.count; i++) {
        const varied_part *varied = &editing->update.parts.items[i];
        draw_outline(varied->made.name ? &varied->made.shape : part_shape(assembly, varied->part),
                     varied->pose, canvas);
    }
    for (int body = 1; !editing->is_ready && body < editing->linkage.body_count; body++) {
        int part = editing->linkage.body_parts[body];
        draw_outline(part_shape(assembly, part),
                     pose_mul(editing->linkage.motions[body], work->view->state.poses[part]), canvas);
    }
}

void mechanism_editor_draw(void *state, const study *work, picture *canvas)
{
    const mechanism_editing *editing = state;
    if (editing->is_changed) {
        draw_change(editing, work, canvas);
    }
    for (int i = 0; i < editing->handle_count; i++) {
        const mechanism_site *place = &editing->linkage.sites[editing->handles[i]];
        draw_site(&editing->linkage, editing->handles[i], canvas);
        PUSH(canvas->lines, (render_line){mechanism_site_in_world(&editing->linkage, place),
                                          mechanism_editor_handle(editing, i), skeleton_colour, 2});
        if (i == editing->chosen) {
            PUSH(canvas->lines, (render_line){mechanism_editor_handle(editing, i),
                                              mechanism_editor_handle(editing, i), outline_colour, 24});
        }
    }
}
