// The routing editor's panel.
#include "editors/route/route_editor.h"

#include "widgets/widgets.h"

static void show_size(route_editing *editing)
{
    route_spec *spec = &editing->request.spec;
    double ratio = spec->bend_radius / spec->diameter;
    bool changed = ui_slider("Diameter", &spec->diameter, 3, 100, "%.0f mm");
    changed |= ui_slider("Bend radius", &ratio, 1, 8, "%.1f diameters");
    changed |= ui_slider("Wall", &spec->wall, 0, 0.4 * spec->diameter, "%.1f mm");
    if (changed) {
        spec->diameter = greater(round(spec->diameter), 1);
        spec->bend_radius = greater(ratio, 1) * spec->diameter;
        spec->wall = clamped(spec->wall, 0, 0.4 * spec->diameter);
        spec->straight = spec->ends[0].standoff = spec->ends[1].standoff =
            route_hard_limit(3 * spec->diameter);
        editing->zones_changed = true;
    }
}

static void show_reroute(route_editing *editing, const study *work)
{
    static const char *const ways[DIRECTION_CHOICES] = {"as planned", "along +x", "along -x", "along +y",
                                                        "along -y",   "along +z", "along -z"};
    ui_text("%s is in the way of %s.", part_label(study_assembly(work), editing->request.tube),
            study_assembly(work)->nodes.items[editing->request.blocked].short_id);
    editing->zones_changed |= ui_choice("Way out", ways, DIRECTION_CHOICES, &editing->request.way);
}

static void show_target(route_editing *editing, int index)
{
    route_target *target = &editing->request.spec.targets[index];
    double degrees = degrees_from(target->tolerance.hard);
    double play = route_editor_play(editing, target);
    double length = target->length;
    bool goes = ui_button("Remove");
    ui_beside();
    ui_text("%s", target->name);
    if (vec_length(target->direction) > 0 && ui_slider("Tolerance", &degrees, 0, 60, "%.0f degrees")) {
        target->tolerance = route_hard_limit(radians_from(round(clamped(degrees, 0, 80))));
        editing->targets_changed = true;
    }
    bool sized = target->kind != ROUTE_TARGET_HARDPOINT &&
                 ui_slider("Play", &play, 0, 10 * editing->diameter, "%.0f mm");
    sized |=
        route_editor_has_length(target) && ui_slider("Length", &length, 0, 50 * editing->diameter, "%.0f mm");
    if (sized) {
        route_editor_size_target(editing, target, greater(round(play), 0), greater(round(length), 0));
    }
    if (goes) {
        route_editor_remove_target(editing, index);
    }
}

static void show_targets(route_editing *editing)
{
    static const char *const labels[ROUTE_TARGET_KIND_COUNT] = {
        [ROUTE_TARGET_HARDPOINT] = "Add clamp", [ROUTE_TARGET_SLIDING] = "Add sliding clamp",
        [ROUTE_TARGET_HOOP] = "Add hoop",       [ROUTE_TARGET_ZONE] = "Add zone",
        [ROUTE_TARGET_SLEEVE] = "Add sleeve",   [ROUTE_TARGET_SLAB] = "Add slab"};
    const route_spec *spec = &editing->request.spec;
    ui_begin_enabled(editing->route.count > 0 && spec->target_count < ROUTE_MOST_TARGETS);
    for (int kind = 0; kind < COUNT_OF(labels); kind++) {
        if (kind > 0) {
            ui_flow(labels[kind], false);
        }
        if (ui_button(labels[kind])) {
            route_editor_add_target(editing, kind);
        }
    }
    ui_end_enabled();
    for (int i = 0; i < spec->target_count; i++) {
        ui_push_id(i);
        show_target(editing, i);
        ui_pop_id();
    }
}

static void show_result(route_editing *editing, const study *work)
{
    if (editing->route.count > 0) {
        ui_text("%.0f mm with %d bends", editing->route.length, route_bends(&editing->route));
    }
    show_targets(editing);
    ui_begin_enabled(route_editor_is_current(editing, work));
    editing->accept_requested |= ui_button("Accept");
    ui_end_enabled();
    if (editing->running && !editing->search.may_follow) {
        widget_job_progress(editing->running);
    }
}

void route_editor_show(void *state, study *work)
{
    static const char *const prompts[PICK_NOTHING] = {[PICK_FIRST_PORT] =
                                                          "Pick the port where the tube starts.",
                                                      [PICK_SECOND_PORT] = "Pick the port where it ends.",
                                                      [PICK_TUBE] = "Pick the tube that is in the way.",
                                                      [PICK_BLOCKED_PART] = "Pick the part that it blocks."};
    route_editing *editing = state;
    if (ui_button("New tube")) {
        route_editor_begin(editing, work, PICK_FIRST_PORT);
    }
    ui_beside();
    if (ui_button("Move a tube")) {
        route_editor_begin(editing, work, PICK_TUBE);
    }
    if (editing->next_pick != PICK_NOTHING) {
        ui_text("%s", prompts[editing->next_pick]);
    }
    if (editing->request.blocked >= 0) {
        show_reroute(editing, work);
    } else if (editing->wants_route || editing->next_pick == PICK_FIRST_PORT ||
               editing->next_pick == PICK_SECOND_PORT) {
        show_size(editing);
    }
    if (editing->wants_route || editing->request.blocked >= 0) {
        editing->zones_changed |= ui_slider("Keep clear", &editing->request.clearance, 0, 50, "%.1f mm");
        editing->request.clearance = greater(editing->request.clearance, 0);
    }
    if (editing->wants_route) {
        show_result(editing, work);
    } else if (editing->request.blocked >= 0) {
        editing->wants_route = ui_button("Reroute");
    }
    widget_error(&editing->failure);
}
