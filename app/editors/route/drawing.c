// What the routing editor draws in the scene.
#include "editors/route/route_editor.h"

#include <stdlib.h>

enum {
    OLD_TUBE_OPACITY = 90,
    CHORDS = 8,
    RING_SIDES = 32
};

static const colour route_colour = {70, 190, 235, 255};
static const colour mark_colour = {240, 120, 30, 255};

static void draw_mark(picture *canvas, vec3d from, vec3d to)
{
    PUSH(canvas->lines, (render_line){from, to, mark_colour, 2});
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
        if (i % (RING_SIDES / 4) == 0) {
            draw_mark(canvas, on_ring(target, i, -half), on_ring(target, i, half));
        }
    }
}

static void draw_box(const route_target *target, vec3d half, picture *canvas)
{
    box3d box = box_around(vec(0, 0, 0), half);

    // A corner's number has a bit for each axis, and an edge joins two corners that differ in one bit.
    for (unsigned corner = 0; corner < 8; corner++) {
        for (unsigned axis = 0; axis < 3; axis++) {
            draw_mark(canvas, on_target(target, box_corner(box, corner)),
                      on_target(target, box_corner(box, corner | 1U << axis)));
        }
    }
}

// A slab has no edges, so a square of it is shown.
static void draw_target(const route_editing *editing, const route_target *target, picture *canvas)
{
    double side = target->before.hard;
    draw_mark(canvas, target->centre, route_editor_aim(editing, target));
    if (target->kind == ROUTE_TARGET_HOOP || target->kind == ROUTE_TARGET_SLEEVE) {
        draw_rings(target, canvas);
    } else {
        draw_box(target, target->kind == ROUTE_TARGET_SLAB ? vec(target->half.x, side, side) : target->half,
                 canvas);
    }
}

// A rod would cover the handles that are in it, so near them the tube is only a line.
static void draw_chord(const route_editing *editing, vec3d from, vec3d to, picture *canvas)
{
    bool covers = false;
    for (int i = 0; i < 2 * editing->request.spec.target_count; i++) {
        const route_target *target = &editing->request.spec.targets[i / 2];
        vec3d handle = i % 2 ? route_editor_aim(editing, target) : target->centre;
        covers |= vec_distance(handle, segment_nearest(from, to, handle)) < 1.5 * editing->diameter;
    }
    if (!covers) {
        PUSH(canvas->limbs, (render_limb){from, to, editing->diameter / 2, route_colour});
    } else if (vec_distance(from, to) < editing->diameter / 4) {
        PUSH(canvas->lines, (render_line){from, to, route_colour, 4});
    } else {
        draw_chord(editing, from, vec_lerp(from, to, 0.5), canvas);
        draw_chord(editing, vec_lerp(from, to, 0.5), to, canvas);
    }
}

static int count_picked_ports(const route_editing *editing)
{
    if (editing->request.tube >= 0) {
        return 0;
    }
    if (editing->wants_route) {
        return 2;
    }
    return editing->next_pick == PICK_SECOND_PORT ? 1 : 0;
}

void route_editor_draw(void *state, const study *work, picture *canvas)
{
    const route_editing *editing = state;
    const route_spec *spec = &editing->request.spec;
    int ports = count_picked_ports(editing);
    for (int i = 0; i < ports; i++) {
        draw_mark(
            canvas, spec->ends[i].point,
            vec_add_scaled(spec->ends[i].point, spec->ends[i].direction, (i ? -3 : 3) * spec->diameter));
    }
    for (int i = 0; i < canvas->instances.count && editing->request.tube >= 0; i++) {
        render_instance *shown = &canvas->instances.items[i];
        if (shown->shape == study_assembly(work)->parts.items[editing->request.tube].shape &&
            pose_equal(shown->pose, work->shown[editing->request.tube])) {
            shown->colour.a = OLD_TUBE_OPACITY;
        }
    }
    for (int i = 0; i < spec->target_count; i++) {
        draw_target(editing, &spec->targets[i], canvas);
    }
    if (editing->route.count > 0) {
        point_list line = {0};
        route_trace(editing->route.nodes, editing->route.count, editing->bend_radius, CHORDS, &line);
        for (int i = 1; i < line.count; i++) {
            draw_chord(editing, line.items[i - 1], line.items[i], canvas);
        }
        free(line.items);
    }
}
