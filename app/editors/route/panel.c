// The routing editor's panel.
#include "editors/route/route_editor.h"

#include "widgets/widgets.h"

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
        spec->straight = spec->ends[0].standoff = spec->ends[1].standoff =
            route_hard_limit(3 * spec->diameter);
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

static void show_target(routing *own, int index)
{
    route_target *target = &own->wish.spec.targets[index];
    double degrees = degrees_from(target->tolerance.hard);
    double play = routing_play(own, target);
    double length = target->length;
    bool goes = ui_button("Remove");
    ui_beside();
    ui_text("%s", target->name);
    if (vec_length(target->direction) > 0 && ui_slider("Tolerance", &degrees, 0, 60, "%.0f degrees")) {
        target->tolerance = route_hard_limit(radians_from(round(clamped(degrees, 0, 80))));
        own->targets_changed = true;
    }
    bool sized =
        target->kind != ROUTE_TARGET_HARDPOINT && ui_slider("Play", &play, 0, 10 * own->diameter, "%.0f mm");
    sized |= routing_has_length(target) && ui_slider("Length", &length, 0, 50 * own->diameter, "%.0f mm");
    if (sized) {
        routing_size_target(own, target, greater(round(play), 0), greater(round(length), 0));
    }
    if (goes) {
        routing_remove_target(own, index);
    }
}

static void show_targets(routing *own)
{
    static const char *const labels[ROUTE_TARGET_KIND_COUNT] = {
        [ROUTE_TARGET_HARDPOINT] = "Add clamp", [ROUTE_TARGET_SLIDING] = "Add sliding clamp",
        [ROUTE_TARGET_HOOP] = "Add hoop",       [ROUTE_TARGET_ZONE] = "Add zone",
        [ROUTE_TARGET_SLEEVE] = "Add sleeve",   [ROUTE_TARGET_SLAB] = "Add slab"};
    const route_spec *spec = &own->wish.spec;
    ui_begin_enabled(own->route.count > 0 && spec->target_count < ROUTE_MOST_TARGETS);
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
        ui_push_id(i);
        show_target(own, i);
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
        widget_job_progress(own->running);
    }
}

void routing_show(void *state, study *work)
{
    static const char *const prompts[PICK_NOTHING] = {[PICK_FIRST_PORT] =
                                                          "Pick the port where the tube starts.",
                                                      [PICK_SECOND_PORT] = "Pick the port where it ends.",
                                                      [PICK_TUBE] = "Pick the tube that is in the way.",
                                                      [PICK_BLOCKED_PART] = "Pick the part that it blocks."};
    routing *own = state;
    if (ui_button("New tube")) {
        routing_begin(own, work, PICK_FIRST_PORT);
    }
    ui_beside();
    if (ui_button("Move a tube")) {
        routing_begin(own, work, PICK_TUBE);
    }
    if (own->wanted != PICK_NOTHING) {
        ui_text("%s", prompts[own->wanted]);
    }
    if (own->wish.blocked >= 0) {
        show_reroute(own, work);
    } else if (own->asked || own->wanted == PICK_FIRST_PORT || own->wanted == PICK_SECOND_PORT) {
        show_size(own);
    }
    if (own->asked || own->wish.blocked >= 0) {
        own->zones_changed |= ui_slider("Keep clear", &own->wish.clearance, 0, 50, "%.1f mm");
        own->wish.clearance = greater(own->wish.clearance, 0);
    }
    if (own->asked) {
        show_result(own, work);
    } else if (own->wish.blocked >= 0) {
        own->asked = ui_button("Reroute");
    }
    widget_error(&own->trouble);
}
