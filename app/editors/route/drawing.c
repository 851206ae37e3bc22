// What the routing editor draws in the scene.
#include "editors/route/route_editor.h"

#include <stdlib.h>

enum {
    OLD_TUBE_OPACITY = 90,
    CHORDS_IN_A_BEND = 8,
    RING_SIDES = 32,
    SLEEVE_RAILS = 4 // the lines that join a sleeve's two rings
};

// In points.
#define MARK_WIDTH 2
#define CENTRE_LINE_WIDTH 4

// In diameters of the tube.
#define PORT_MARK_LENGTH 3
#define HANDLE_CLEARANCE 1.5
#define SHORTEST_CHORD 0.25

static const colour route_colour = {70, 190, 235, 255};

static void draw_mark(picture *canvas, vec3d from, vec3d to)
{
    drawing_add_line(canvas, from, to, drawing_handle_colour, MARK_WIDTH);
}

static vec3d on_target(const route_target *target, vec3d local)
{
    return vec_add(target->centre, mat_apply(&target->axes, local));
}

static vec3d on_ring(const route_target *target, int corner, double along)
{
    double angle = 2 * PI * corner / RING_SIDES;
    return on_target(target, vec(along, target->outer * cos(angle), target->outer * sin(angle)));
}

// A hoop is a sleeve of no length.
static void draw_rings(const route_target *target, picture *canvas)
{
    double half = target->length / 2;
    for (int i = 0; i < RING_SIDES; i++) {
        draw_mark(canvas, on_ring(target, i, -half), on_ring(target, i + 1, -half));
    }
    for (int i = 0; i < RING_SIDES && half > 0; i++) {
        draw_mark(canvas, on_ring(target, i, half), on_ring(target, i + 1, half));
        if (i % (RING_SIDES / SLEEVE_RAILS) == 0) {
            draw_mark(canvas, on_ring(target, i, -half), on_ring(target, i, half));
        }
    }
}

static void draw_box(const route_target *target, vec3d half, picture *canvas)
{
    box3d box = box_around(vec(0, 0, 0), half);

    // A corner's number has a bit for each axis, and an edge joins two corners that differ in one bit.
    for (unsigned corner = 0; corner < BOX_CORNERS; corner++) {
        for (unsigned axis = 0; axis < 3; axis++) {
            draw_mark(canvas, on_target(target, box_corner(box, corner)),
                      on_target(target, box_corner(box, corner | 1U << axis)));
        }
    }
}

// A slab has no edges, so a square of it is shown.
static void draw_target(const route_editing *editor, const route_target *target, picture *canvas)
{
    double side = target->before.hard;
    draw_mark(canvas, target->centre, route_editor_aim(editor, target));
    if (target->kind == ROUTE_TARGET_HOOP || target->kind == ROUTE_TARGET_SLEEVE) {
        draw_rings(target, canvas);
    } else if (target->kind == ROUTE_TARGET_SLAB) {
        draw_box(target, vec(target->half.x, side, side), canvas);
    } else {
        draw_box(target, target->half, canvas);
    }
}

static bool would_hide_a_handle(const route_editing *editor, vec3d from, vec3d to)
{
    for (int i = 0; i < editor->request.spec.target_count; i++) {
        const route_target *target = &editor->request.spec.targets[i];
        const vec3d handles[] = {target->centre, route_editor_aim(editor, target)};
        for (int k = 0; k < COUNT_OF(handles); k++) {
            if (vec_distance(handles[k], segment_nearest(from, to, handles[k])) <
                HANDLE_CLEARANCE * editor->diameter) {
                return true;
            }
        }
    }
    return false;
}

// A rod would hide the handles that are in it, so near them the tube is only a line. A chord is halved until
// each piece is either clear of the handles or short.
static void draw_chord(const route_editing *editor, vec3d from, vec3d to, picture *canvas)
{
    if (!would_hide_a_handle(editor, from, to)) {
        PUSH(canvas->limbs, (render_limb){from, to, editor->diameter / 2, route_colour});
    } else if (vec_distance(from, to) < SHORTEST_CHORD * editor->diameter) {
        drawing_add_line(canvas, from, to, route_colour, CENTRE_LINE_WIDTH);
    } else {
        draw_chord(editor, from, vec_lerp(from, to, 0.5), canvas);
        draw_chord(editor, vec_lerp(from, to, 0.5), to, canvas);
    }
}

static int count_picked_ports(const route_editing *editor)
{
    if (editor->request.tube >= 0) {
        return 0;
    }
    if (editor->wants_route) {
        return 2;
    }
    return editor->next_pick == ROUTE_PICK_SECOND_PORT ? 1 : 0;
}

void route_editor_draw(void *state, picture *canvas)
{
    const route_editing *editor = state;
    const route_spec *spec = &editor->request.spec;
    int ports = count_picked_ports(editor);
    for (int i = 0; i < ports; i++) {
        double outward = i == 0 ? 1 : -1; // the tube leaves its first port and enters its second
        vec3d tip = vec_add_scaled(spec->ends[i].point, spec->ends[i].direction,
                                   outward * PORT_MARK_LENGTH * spec->diameter);
        draw_mark(canvas, spec->ends[i].point, tip);
    }
    if (editor->request.tube >= 0) {
        render_instance *old_tube = drawing_find_part(canvas, editor->model, editor->request.tube);
        if (old_tube) {
            old_tube->colour.a = OLD_TUBE_OPACITY;
        }
    }
    for (int i = 0; i < spec->target_count; i++) {
        draw_target(editor, &spec->targets[i], canvas);
    }
    if (editor->route.count > 0) {
        point_list line = {0};
        route_trace(editor->route.nodes, editor->route.count, editor->bend_radius, CHORDS_IN_A_BEND, &line);
        for (int i = 1; i < line.count; i++) {
            draw_chord(editor, line.items[i - 1], line.items[i], canvas);
        }
        free(line.items);
    }
}
