// The panel about the selection: its mass, role, unit and mates, and the controls that act on it.

#include "panels/panels.h"

// A housing has dozens of rows of mates, which would push the panels below out of sight, so more than this
// many scroll.
enum {
    MOST_MATE_ROWS = 8
};

#define PARTNER_COLUMN 100 // in points

// One row tells of all the mates of one type with one other part.
typedef struct mate_row {
    const sim_mate *mate; // the first of them
    int partner;
    int count;
} mate_row;

typedef ARRAY(mate_row) mate_row_list;

static void add_to_rows(mate_row_list *rows, const sim_mate *mate, int partner)
{
    for (int i = 0; i < rows->count; i++) {
        mate_row *row = &rows->items[i];
        if (row->partner == partner && row->mate->type == mate->type && row->mate->joint == mate->joint) {
            row->count++;
            return;
        }
    }
    PUSH(*rows, (mate_row){.mate = mate, .partner = partner, .count = 1});
}

static void show_mates(const study_model *model, int node)
{
    sim_mate_list mates = {0};
    mate_row_list rows = {0};
    study_node_list_outer_mates(model->sim, node, &mates);
    for (int i = 0; i < mates.count; i++) {
        const int *parts = mates.items[i].parts;
        int partner = study_node_covers(model->view, node, parts[0]) ? parts[1] : parts[0];
        add_to_rows(&rows, &mates.items[i], partner);
    }
    bool scrolls = rows.count > MOST_MATE_ROWS;
    if (scrolls) {
        ui_begin_list("Mates", MOST_MATE_ROWS * UI_ROW_POINTS);
    }
    for (int i = 0; i < rows.count; i++) {
        const mate_row *row = &rows.items[i];
        const char *label = part_label(model_assembly(model), row->partner);
        ui_coloured(drawing_good_colour, "%s", sim_mate_name(model->scene, row->mate));
        ui_beside_at(PARTNER_COLUMN);
        if (row->count > 1) {
            ui_text("%s (%d)", label, row->count);
        } else {
            ui_text("%s", label);
        }
    }
    if (scrolls) {
        ui_end_list();
    }
    free(rows.items);
    free(mates.items);
}

static weighing weigh_selection(const study_model *model, int node)
{
    weighing weight = {0};
    for (int part = 0; part < model_assembly(model)->parts.count; part++) {
        if (study_node_covers(model->view, node, part)) {
            scene_add_to_weighing(model->scene, part, &weight);
        }
    }
    return weight;
}

// A recording does not keep the mates, so a review cannot say more than whether a node is fixed.
static char *describe_freedom(const study_model *model, int node)
{
    if (study_node_is_fixed(model->view, node)) {
        return text_copy("fixed");
    }
    if (!model->sim) {
        return text_copy("not fixed");
    }
    cm_freedoms freedoms = sim_freedoms(model->sim, node);
    return sim_describe_freedoms(&freedoms);
}

// The role of all the parts under a node, or -1 if they have several.
static int shared_role(const sim_view *view, int node)
{
    const assembly_node *top = &view->scene->assembly.nodes.items[node];
    const hardware_role *roles = view->state.roles;
    for (int part = top->first_part; node_has_part(top, part); part++) {
        if (roles[part] != roles[top->first_part]) {
            return -1;
        }
    }
    return (int)roles[top->first_part];
}

static void show_role(study_model *model, int node)
{
    int role = shared_role(model->view, node);
    if (role < 0) {
        return;
    }
    ui_begin_enabled(model_can_reassign(model, node));
    if (ui_choice("Role", hardware_role_names, HARDWARE_ROLE_COUNT, &role)) {
        PUSH(model->commands, (sim_command){.type = SIM_SET_ROLE, .node = node, .role = (hardware_role)role});
    }
    ui_end_enabled();
}

static void show_replaceable(study_state *study, int node)
{
    fitter_scene *scene = study->model.scene;
    const assembly_node *top = &scene->assembly.nodes.items[node];
    bool is_replaceable = true;
    for (int part = top->first_part; is_replaceable && node_has_part(top, part); part++) {
        is_replaceable = list_find(&scene->replaceable, part) >= 0;
    }
    if (ui_checkbox("Meant to be replaced", &is_replaceable)) {
        scene_mark_replaceable(scene, node, is_replaceable);
        saving_mark_unsaved(&study->saving);
    }
    ui_tip("The next audit gives its verdict on the parts that are ticked, and lists them first.");
}

static void show_unit(const sim_view *view, int node)
{
    char *description = study_node_describe(view, node);
    if (description) {
        ui_note("%s", description);
    }
    free(description);
    int unit = study_node_unit(view, node);
    if (unit >= 0) {
        char *reason = scene_unit_reason(view->scene, &view->state, unit);
        ui_note("%s", reason);
        free(reason);
    }
}

// Only those that are possible are shown.
static void show_unit_buttons(viewer_state *viewer)
{
    static const viewer_action unit_actions[] = {VIEWER_DO_MAKE_UNIT, VIEWER_DO_OPEN_UNIT,
                                                 VIEWER_DO_JOIN_UNIT, VIEWER_DO_LEAVE_UNIT};
    viewer_action actions[COUNT_OF(unit_actions)];
    int count = 0;
    for (int i = 0; i < COUNT_OF(unit_actions); i++) {
        if (viewer_action_is_possible(viewer, unit_actions[i])) {
            actions[count++] = unit_actions[i];
        }
    }
    panel_action_row(viewer, actions, count);
    if (viewer->study->selection.is_joining) {
        ui_note("Click each part that you want in the unit. Press Add parts again to finish.");
    }
}

void panel_selection(viewer_state *viewer)
{
    static const viewer_action first_row[] = {VIEWER_DO_FIX, VIEWER_DO_HIDE, VIEWER_DO_ISOLATE,
                                              VIEWER_DO_SEE_THROUGH};
    static const viewer_action second_row[] = {VIEWER_DO_SELECT_PARENT, VIEWER_DO_WAY_OUT,
                                               VIEWER_DO_PUT_AWAY};
    static const viewer_action third_row[] = {VIEWER_DO_INSTRUCTION, VIEWER_DO_GUIDE};
    study_model *model = &viewer->study->model;
    const cad_assembly *assembly = model_assembly(model);
    int node = viewer->study->selection.node;
    if (node < 0) {
        ui_note("Click a part, or pick it in the tree.");
        return;
    }
    const assembly_node *top = &assembly->nodes.items[node];
    ui_text("%s", node_label(assembly, node));
    ui_tip(top->id);
    char *freedom = describe_freedom(model, node);
    weighing weight = weigh_selection(model, node);
    char *basis = scene_describe_weighing(model->scene, &weight);
    ui_note("%.3g kg (%s); %s", weight.mass, basis, freedom);
    free(basis);
    free(freedom);
    panel_action_row(viewer, first_row, COUNT_OF(first_row));
    panel_action_row(viewer, second_row, COUNT_OF(second_row));
    panel_action_row(viewer, third_row, COUNT_OF(third_row));
    if (viewer->study->selection.node != node) {
        return; // one of those buttons has just changed the selection
    }
    if (top->first_part < loaded_part_count(assembly)) {
        show_role(model, node);
        show_replaceable(viewer->study, node);
        show_unit(model->view, node);
        show_unit_buttons(viewer);
    }
    if (model->sim && (top->is_part || study_node_unit(model->view, node) == node)) {
        show_mates(model, node);
    } else if (model->sim) {
        ui_note("Dragging any of its %d parts moves them all.", top->part_count);
    }
}
