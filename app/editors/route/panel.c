// The routing editor's panel.
#include "editors/route/route_editor.h"

#include "widgets/widgets.h"

// In diameters of the tube.
#define THICKEST_WALL 0.4
#define MOST_PLAY 10
#define LONGEST_TARGET 50

static const widget_range diameter_range = {3, 100, "%.0f mm"};
static const widget_range bend_radius_range = {1, 8, "%.1f diameters"};
static const widget_range tolerance_range = {0, 60, "%.0f degrees"};
static const widget_range clearance_range = {0, 50, "%.1f mm"};

static void show_size(route_editing *editor)
{
    route_spec *spec = &editor->request.spec;
    double ratio = spec->bend_radius / spec->diameter;
    bool has_changed = false;
    widget_slider("Diameter", &spec->diameter, diameter_range, &has_changed);
    widget_slider("Bend radius", &ratio, bend_radius_range, &has_changed);
    widget_slider("Wall", &spec->wall, (widget_range){0, THICKEST_WALL * spec->diameter, "%.1f mm"},
                  &has_changed);
    if (has_changed) {
        spec->diameter = greater(round(spec->diameter), 1);
        spec->bend_radius = greater(ratio, 1) * spec->diameter;
        spec->wall = clamped(spec->wall, 0, THICKEST_WALL * spec->diameter);
        spec->straight = route_hard_limit(ROUTE_EDITOR_STRAIGHT * spec->diameter);
        spec->ends[0].standoff = spec->straight;
        spec->ends[1].standoff = spec->straight;
        editor->zones_changed = true;
    }
}

static void show_reroute(route_editing *editor)
{
    static const char *const directions[ROUTE_DIRECTION_CHOICES] = {
        "as planned", "along +x", "along -x", "along +y", "along -y", "along +z", "along -z"};
    ui_text("%s is in the way of %s.", part_label(model_assembly(editor->model), editor->request.tube),
            model_assembly(editor->model)->nodes.items[editor->request.blocked_node].short_id);
    if (ui_choice("Way out", directions, ROUTE_DIRECTION_CHOICES, &editor->request.direction_choice)) {
        editor->zones_changed = true;
    }
    bool keeps_room = !editor->request.is_for_part_alone;
    widget_checkbox("Room for tools and hands", &keeps_room, &editor->zones_changed);
    ui_tip("Keeps the tube clear of the fasteners that go first, their tools and the hands, as well as the "
           "part.");
    editor->request.is_for_part_alone = !keeps_room;
}

static void show_target(route_editing *editor, int index)
{
    route_target *target = &editor->request.spec.targets[index];
    bool is_removed = ui_button("Remove");
    ui_beside();
    ui_text("%s", target->name);

    double degrees = degrees_from(target->tolerance.hard);
    bool has_new_tolerance = false;
    if (vec_length(target->direction) > 0) {
        widget_slider("Tolerance", &degrees, tolerance_range, &has_new_tolerance);
    }
    if (has_new_tolerance) {
        target->tolerance = route_hard_limit(radians_from(round(degrees)));
        editor->targets_changed = true;
    }

    double play = route_editor_play(editor, target);
    double length = target->length;
    bool has_new_size = false;
    if (target->kind != ROUTE_TARGET_HARDPOINT) {
        widget_slider("Play", &play, (widget_range){0, MOST_PLAY * editor->diameter, "%.0f mm"},
                      &has_new_size);
    }
    if (route_editor_has_length(target)) {
        widget_slider("Length", &length, (widget_range){0, LONGEST_TARGET * editor->diameter, "%.0f mm"},
                      &has_new_size);
    }
    if (has_new_size) {
        route_editor_size_target(editor, target, round(play), round(length));
    }
    if (is_removed) {
        route_editor_remove_target(editor, index);
    }
}

static void show_targets(route_editing *editor)
{
    static const char *const labels[ROUTE_TARGET_KIND_COUNT] = {
        [ROUTE_TARGET_HARDPOINT] = "Add clamp", [ROUTE_TARGET_SLIDING] = "Add sliding clamp",
        [ROUTE_TARGET_HOOP] = "Add hoop",       [ROUTE_TARGET_ZONE] = "Add zone",
        [ROUTE_TARGET_SLEEVE] = "Add sleeve",   [ROUTE_TARGET_SLAB] = "Add slab"};
    const route_spec *spec = &editor->request.spec;
    ui_begin_enabled(editor->route.count > 0 && spec->target_count < ROUTE_MOST_TARGETS);
    for (int kind = 0; kind < COUNT_OF(labels); kind++) {
        if (kind > 0) {
            ui_flow(labels[kind], false);
        }
        if (ui_button(labels[kind])) {
            route_editor_add_target(editor, kind);
        }
    }
    ui_end_enabled();
    for (int i = 0; i < spec->target_count; i++) {
        ui_push_id(i);
        show_target(editor, i);
        ui_pop_id();
    }
}

static void show_result(route_editing *editor)
{
    if (editor->route.count > 0) {
        ui_text("The tube is %.0f mm long, with %d bends.", editor->route.length,
                route_bends(&editor->route));
    }
    show_targets(editor);
    ui_begin_enabled(route_editor_is_current(editor));
    if (ui_button("Accept")) {
        editor->accept_requested = true;
    }
    ui_end_enabled();
    if (editor->worker && !editor->search.may_follow) {
        widget_job_progress(editor->worker);
    }
}

void route_editor_show(void *state)
{
    static const char *const prompts[ROUTE_PICK_NOTHING] = {
        [ROUTE_PICK_FIRST_PORT] = "Click the port where the tube starts.",
        [ROUTE_PICK_SECOND_PORT] = "Click the port where it ends.",
        [ROUTE_PICK_TUBE] = "Click the tube that is in the way.",
        [ROUTE_PICK_BLOCKED_PART] = "Click the part that it blocks."};
    route_editing *editor = state;
    if (ui_button("New tube")) {
        route_editor_begin(editor, ROUTE_PICK_FIRST_PORT);
    }
    ui_beside();
    if (ui_button("Move a tube")) {
        route_editor_begin(editor, ROUTE_PICK_TUBE);
    }
    if (editor->next_pick != ROUTE_PICK_NOTHING) {
        ui_text("%s", prompts[editor->next_pick]);
    }
    if (editor->request.blocked_node >= 0) {
        show_reroute(editor);
    } else if (editor->wants_route || editor->next_pick == ROUTE_PICK_FIRST_PORT ||
               editor->next_pick == ROUTE_PICK_SECOND_PORT) {
        show_size(editor);
    }
    if (editor->wants_route || editor->request.blocked_node >= 0) {
        widget_slider("Keep clear", &editor->request.clearance, clearance_range, &editor->zones_changed);
        editor->request.clearance = greater(editor->request.clearance, 0);
    }
    if (editor->wants_route) {
        show_result(editor);
    } else if (editor->request.blocked_node >= 0) {
        editor->wants_route = ui_button("Reroute");
    }
    widget_error(&editor->failure);
}
