// What the mechanism's editor shows: its panel, and the changed design over the old one.

#include "editors/mechanism/mechanism_editor.h"

#include "widgets/widgets.h"

#include <stdlib.h>

enum {
    RING_PIECES = 24
};

// In points.
#define LIST_HEIGHT 140
#define SKELETON_WIDTH 2
#define OUTLINE_WIDTH 1.5
#define CHOSEN_HANDLE_WIDTH 24

// The slider makes a link at most this many times shorter or longer than it was designed.
#define MOST_SHORTENING 10
#define MOST_LENGTHENING 3

static const colour outline_colour = {20, 150, 110, 255};

vec3d mechanism_editor_handle(const mechanism_editing *editor, int handle)
{
    const mechanism_site *site = &editor->linkage.sites[editor->handles[handle]];
    return pose_apply(
        editor->linkage.motions[site->body],
        vec_add(mechanism_site_on_body(&editor->linkage, site), editor->handle_offsets[handle]));
}

static void show_sites(mechanism_editing *editor)
{
    const mechanism *linkage = &editor->linkage;
    const cad_assembly *assembly = model_assembly(editor->model);
    ui_begin_list("Attachments", LIST_HEIGHT);
    for (int i = 0; i < editor->handle_count; i++) {
        const mechanism_site *site = &linkage->sites[editor->handles[i]];
        char *text = text_format("%s, at %s", part_label(assembly, site->part),
                                 part_label(assembly, linkage->parts[site->joint][1 - site->end]));
        if (ui_list_row(i, text, i == editor->chosen_handle).clicked) {
            editor->chosen_handle = i;
        }
        free(text);
    }
    ui_end_list();
    const mechanism_site *chosen_site = &linkage->sites[editor->handles[editor->chosen_handle]];
    if (chosen_site->partner >= 0) {
        double length = vec_length(mechanism_span(linkage, editor->handles[editor->chosen_handle]));
        double designed_length = vec_distance(chosen_site->point, linkage->sites[chosen_site->partner].point);
        if (ui_slider("Length", &length, designed_length / MOST_SHORTENING,
                      MOST_LENGTHENING * designed_length, "%.1f mm")) {
            mechanism_editor_set_length(editor, length);
        }
    }
}

void mechanism_editor_show(void *state)
{
    static const char *const gives[MECHANISM_GIVE_COUNT] = {"parts move", "links stretch", "both"};
    mechanism_editing *editor = state;
    if (editor->handle_count > 0) {
        ui_note("Drag an orange point to move a joint, or choose a joint here to set its link's length.");
        show_sites(editor);
        int give = (int)editor->give;
        if (ui_choice("To adapt", gives, MECHANISM_GIVE_COUNT, &give)) {
            mechanism_editor_set_give(editor, (mechanism_give)give);
        }
    }
    widget_error(&editor->failure);
    if (editor->worker) {
        widget_progress(editor->worker);
    }
    ui_begin_enabled(editor->is_ready || editor->steps_to_update > 0 ||
                     (editor->worker && editor->is_changed));
    if (ui_button("Accept")) {
        editor->accept_requested = true;
    }
    ui_end_enabled();
    ui_beside();
    ui_begin_enabled(editor->is_changed);
    if (ui_button("Start again")) {
        editor->is_read = false;
    }
    ui_end_enabled();
}

static void draw_site(const mechanism *linkage, int index, picture *canvas)
{
    const mechanism_site *site = &linkage->sites[index];
    vec3d centre = mechanism_site_in_world(linkage, site);
    vec3d axis = vec_axis(2); // a ball has no axis, so its ring lies flat
    if (vec_length(site->axis) > 0) {
        axis = quat_rotate(linkage->motions[site->body].rotation, site->axis);
    }
    pose3d frame = pose_along(centre, axis);
    vec3d from = pose_apply(frame, vec(site->radius, 0, 0));
    for (int i = 1; i <= RING_PIECES; i++) {
        double angle = 2 * PI * i / RING_PIECES;
        vec3d to = pose_apply(frame, vec(site->radius * cos(angle), site->radius * sin(angle), 0));
        drawing_add_line(canvas, from, to, drawing_handle_colour, SKELETON_WIDTH);
        from = to;
    }
    for (int i = 0; i < index; i++) {
        if (linkage->sites[i].part == site->part) {
            drawing_add_line(canvas, mechanism_site_in_world(linkage, &linkage->sites[i]), centre,
                             drawing_handle_colour, SKELETON_WIDTH);
        }
    }
}

static void draw_outline(const cad_shape *shape, pose3d pose, picture *canvas)
{
    const mesh_vertex *vertices = shape->mesh.vertices.items;
    for (int i = 0; i < shape->edges.count; i++) {
        const int *ends = shape->edges.items[i].ends;
        drawing_add_line(canvas, pose_apply(pose, vertices[ends[0]].position),
                         pose_apply(pose, vertices[ends[1]].position), outline_colour, OUTLINE_WIDTH);
    }
}

// Until the parts have been updated, the old ones show how the bodies move.
static void draw_change(const mechanism_editing *editor, picture *canvas)
{
    const cad_assembly *assembly = model_assembly(editor->model);
    for (int i = 0; editor->is_ready && i < editor->update.parts.count; i++) {
        const varied_part *variant = &editor->update.parts.items[i];
        bool is_reshaped = variant->made.name != NULL;
        draw_outline(is_reshaped ? &variant->made.shape : part_shape(assembly, variant->part), variant->pose,
                     canvas);
    }
    for (int body = 1; !editor->is_ready && body < editor->linkage.body_count; body++) {
        int part = editor->linkage.body_parts[body];
        draw_outline(part_shape(assembly, part),
                     pose_mul(editor->linkage.motions[body], editor->model->view->state.poses[part]), canvas);
    }
}

void mechanism_editor_draw(void *state, picture *canvas)
{
    const mechanism_editing *editor = state;
    if (editor->is_changed) {
        draw_change(editor, canvas);
    }
    for (int i = 0; i < editor->handle_count; i++) {
        const mechanism_site *site = &editor->linkage.sites[editor->handles[i]];
        draw_site(&editor->linkage, editor->handles[i], canvas);
        drawing_add_line(canvas, mechanism_site_in_world(&editor->linkage, site),
                         mechanism_editor_handle(editor, i), drawing_handle_colour, SKELETON_WIDTH);
        if (i == editor->chosen_handle) {
            drawing_add_dot(canvas, mechanism_editor_handle(editor, i), outline_colour, CHOSEN_HANDLE_WIDTH);
        }
    }
}
