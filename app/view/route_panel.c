// The routing editor's panel, and what it draws in the scene.
#include "view/route_editor.h"

#include "view/viewer.h"

#include <stdlib.h>

enum {
    CHORDS = 8,
    HOOP_SIDES = 32
};

static const colour route_colour = {70, 190, 235, 255};
static const colour mark_colour = {240, 120, 30, 255};

static void show_size(routing *own)
{
    route_spec *spec = &own->wish.spec;
    double ratio = spec->bend_radius / spec->diameter;
    bool changed = ui_slider("Diameter", &spec->diameter, 3, 100, "%.0f mm");
    changed |= ui_slider("Bend radius", &ratio, 1, 8, "%.1f diameters");
    changed |= ui_slider("Wall", &spec->wall, 0, 0.4 * spec->diameter, "%.1f mm");
    if (changed) {
        spec->diameter = greater(round(spec->diameter), 1);
        spec->bend_radius = greater(ratio, 1) * spec->diameter;
        spec->wall = clamped(spec->wall, 0, 0.4 * spec->diameter);
        spec->straight = spec->ends[0].standoff = spec->ends[1].standoff = hard_limit(3 * spec->diameter);
        own->zones_changed = true;
    }
}

static void show_reroute(routing *own, const study *work)
{
    static const char *const ways[WAY_CHOICES] = {"as planned", "along +x", "along -x", "along +y",
                                                  "along -y",   "along +z", "along -z"};
    ui_text("%s is in the way of %s.", part_label(study_assembly(work), own->wish.tube),
            study_assembly(work)->nodes.items[own->wish.blocked].short_id);
    own->zones_changed |= ui_choice("Way out", ways, WAY_CHOICES, &own->wish.way);
}

static void show_targets(routing *own)
{
    static const char *const labels[] = {[TARGET_HARDPOINT] = "Add clamp",
                                         [TARGET_SLIDING] = "Add sliding clamp",
                                         [TARGET_HOOP] = "Add hoop",
                                         [TARGET_ZONE] = "Add zone"};
    route_spec *spec = &own->wish.spec;
    ui_begin_enabled(own->route.count > 0 && spec->target_count < MOST_TARGETS);
    for (int kind = 0; kind < COUNT_OF(labels); kind++) {
        if (kind > 0) {
            ui_flow(labels[kind], false);
        }
        if (ui_button(labels[kind])) {
            routing_add_target(own, kind);
        }
    }
    ui_end_enabled();
    for (int i = 0; i < spec->target_count; i++) {
        route_target *target = &spec->targets[i];
        double degrees = degrees_from(target->tolerance.hard);
        ui_push_id(i);
        bool goes = ui_button("Remove");
        ui_beside();
        ui_text("%s", target->name);
        if (target->kind != TARGET_ZONE && ui_slider("Tolerance", &degrees, 0, 60, "%.0f degrees")) {
            target->tolerance = hard_limit(radians_from(round(clamped(degrees, 0, 80))));
            own->targets_changed = true;
        }
        if (goes) {
            routing_remove_target(own, i);
        }
        ui_pop_id();
    }
}

static void show_result(routing *own, const study *work)
{
    if (own->route.count > 0) {
        ui_text("%.0f mm with %d bends", own->route.length, route_bends(&own->route));
    }
    show_targets(own);
    ui_begin_enabled(routing_is_current(own, work));
    own->accepting |= ui_button("Accept");
    ui_end_enabled();
    if (own->running && !own->errand.may_follow) {
        show_progress(own->running);
    }
}

void routing_show(void *state, viewer *app)
{
    static const char *const prompts[PICK_NOTHING] = {
        "Pick the port where the tube starts.", "Pick the port where it ends.",
        "Pick the tube that is in the way.", "Pick the part that it blocks."};
    routing *own = state;
    if (ui_button("New tube")) {
        routing_begin(own, app->work, PICK_FIRST_PORT);
    }
    ui_beside();
    if (ui_button("Move a tube")) {
        routing_begin(own, app->work, PICK_TUBE);
    }
    if (own->wanted != PICK_NOTHING) {
        ui_text("%s", prompts[own->wanted]);
    }
    if (own->wish.blocked >= 0) {
        show_reroute(own, app->work);
    } else if (own->asked || own->wanted <= PICK_SECOND_PORT) {
        show_size(own);
    }
    if (own->asked || own->wish.blocked >= 0) {
        own->zones_changed |= ui_slider("Keep clear", &own->wish.clearance, 0, 50, "%.1f mm");
        own->wish.clearance = greater(own->wish.clearance, 0);
    }
    if (own->asked) {
        show_result(own, app->work);
    } else if (own->wish.blocked >= 0) {
        own->asked = ui_button("Reroute");
    }
    if (own->trouble.message[0]) {
        ui_coloured(warning_colour, "%s", own->trouble.message);
    }
}

static void draw_mark(picture *drawn, vec3d from, vec3d to)
{
    PUSH(drawn->lines, (render_line){from, to, mark_colour, 2});
}

static vec3d on_target(const route_target *target, vec3d local)
{
    return vec_add(target->centre, mat_apply(&target->axes, local));
}

static vec3d on_hoop(const route_target *hoop, int corner)
{
    return on_target(
        hoop,
        vec_scale(vec(0, cos(2 * PI * corner / HOOP_SIDES), sin(2 * PI * corner / HOOP_SIDES)), hoop->outer));
}

static void draw_target(const routing *own, const route_target *target, picture *drawn)
{
    box3d box = box_around(vec(0, 0, 0), target->half);
    draw_mark(drawn, target->centre, routing_aim(own, target));
    for (int i = 0; target->kind == TARGET_HOOP && i < HOOP_SIDES; i++) {
        draw_mark(drawn, on_hoop(target, i), on_hoop(target, i + 1));
    }
    for (unsigned edge = 0; target->kind != TARGET_HOOP && edge < 24; edge++) {
        draw_mark(drawn, on_target(target, box_corner(box, edge / 3)),
                  on_target(target, box_corner(box, edge / 3 | 1U << edge % 3)));
    }
}

// A rod would cover the handles that are in it, so near them the tube is only a line.
static void draw_chord(const routing *own, vec3d from, vec3d to, picture *drawn)
{
    bool covers = false;
    for (int i = 0; i < 2 * own->wish.spec.target_count; i++) {
        const route_target *target = &own->wish.spec.targets[i / 2];
        vec3d handle = i % 2 ? routing_aim(own, target) : target->centre;
        covers |= vec_distance(handle, nearest_on_segment(from, to, handle)) < 1.5 * own->diameter;
    }
    if (!covers) {
        PUSH(drawn->limbs, (render_limb){from, to, own->diameter / 2, route_colour});
    } else if (vec_distance(from, to) < own->diameter / 4) {
        PUSH(drawn->lines, (render_line){from, to, route_colour, 4});
    } else {
        draw_chord(own, from, vec_lerp(from, to, 0.5), drawn);
        draw_chord(own, vec_lerp(from, to, 0.5), to, drawn);
    }
}

void routing_draw(void *state, const study *work, picture *drawn)
{
    const routing *own = state;
    const route_spec *spec = &own->wish.spec;
    int ports = own->wish.tube >= 0 ? 0 : own->asked ? 2 : own->wanted == PICK_SECOND_PORT;
    for (int i = 0; i < ports; i++) {
        draw_mark(
            drawn, spec->ends[i].point,
            vec_add_scaled(spec->ends[i].point, spec->ends[i].direction, (i ? -3 : 3) * spec->diameter));
    }
    for (int i = 0; i < drawn->instances.count && own->wish.tube >= 0; i++) {
        render_instance *shown = &drawn->instances.items[i];
        if (shown->shape == study_assembly(work)->parts.items[own->wish.tube].shape &&
            pose_equal(shown->pose, work->shown[own->wish.tube])) {
            shown->colour.a = 90;
        }
    }
    for (int i = 0; i < spec->target_count; i++) {
        draw_target(own, &spec->targets[i], drawn);
    }
    if (own->route.count > 0) {
        point_list line = {0};
        route_trace(own->route.nodes, own->route.count, own->bend_radius, CHORDS, &line);
        for (int i = 1; i < line.count; i++) {
            draw_chord(own, line.items[i - 1], line.items[i], drawn);
        }
        free(line.items);
    }
}
