// The selection's role and unit, and the controls that correct them.

#include "panels/panels.h"

// The role of all the parts under a node, or -1 if they have several.
static int shared_role(const study *work, const assembly_node *top)
{
    const hardware_role *roles = work->view->state.roles;
    for (int part = top->first_part; node_has_part(top, part); part++) {
        if (roles[part] != roles[top->first_part]) {
            return -1;
        }
    }
    return (int)roles[top->first_part];
}

static void show_role(study *work)
{
    const assembly_node *top = &study_assembly(work)->nodes.items[work->selected];
    int role = shared_role(work, top);
    if (role < 0) {
        return;
    }
    ui_begin_enabled(study_can_reassign(work, work->selected));
    if (ui_choice("Role", hardware_role_names, HARDWARE_ROLE_COUNT, &role)) {
        PUSH(work->commands,
             (sim_command){.type = SIM_SET_ROLE, .node = work->selected, .role = (hardware_role)role});
    }
    ui_end_enabled();
}

void panel_role_and_unit(viewer *app)
{
    static const action unit_actions[] = {DO_MAKE_UNIT, DO_OPEN_UNIT, DO_JOIN_UNIT, DO_LEAVE_UNIT};
    study *work = app->work;
    const cad_assembly *assembly = study_assembly(work);
    if (assembly->nodes.items[work->selected].first_part >= loaded_part_count(assembly)) {
        return;
    }
    show_role(work);
    char *description = study_describe(work, work->selected);
    if (description) {
        ui_note("%s", description);
    }
    free(description);
    int unit = study_unit_of(work, work->selected);
    if (unit >= 0) {
        char *reason = scene_unit_reason(work->scene, &work->view->state, unit);
        ui_note("%s", reason);
        free(reason);
    }
    for (int i = 0, shown_count = 0; i < COUNT_OF(unit_actions); i++) {
        if (!action_is_possible(app, unit_actions[i])) {
            continue;
        }
        if (shown_count++ > 0) {
            ui_beside();
        }
        panel_action_button(app, unit_actions[i]);
    }
    if (work->joining) {
        ui_note("Click each part that you want in the unit. Press Add parts again to finish.");
    }
}
