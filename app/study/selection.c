#include "study/selection.h"

#include <assert.h>

study_selection selection_empty(void)
{
    return (study_selection){.node = -1, .finding = -1, .hovered_node = -1, .reached_nodes = {-1, -1}};
}

void selection_set(study_selection *selection, int node)
{
    assert(node >= -1);
    if (node != selection->node) {
        selection->needs_revealing = true;
    }
    selection->node = node;
    selection->finding = -1;
    selection->is_joining = false;
}

void selection_reveal(study_selection *selection, int node)
{
    selection_set(selection, node);
    selection->needs_revealing = true;
}

int selection_node_to_grab(const study_selection *selection, const sim_view *view, int part)
{
    int unit = view->state.units[part];
    if (selection->node >= 0 && node_is_under(&view->scene->assembly, unit, selection->node)) {
        return selection->node;
    }
    return unit;
}

int selection_host(const study_selection *selection, const study_model *model)
{
    if (!model_can_reassign(model, selection->node)) {
        return -1;
    }
    const assembly_node *top = &model_assembly(model)->nodes.items[selection->node];
    int unit = study_node_unit(model->view, selection->node);
    for (int part = top->first_part; node_has_part(top, part); part++) {
        if (top->part_count == 1 || model->view->state.units[part] == unit) {
            return part;
        }
    }
    return -1;
}

void selection_join(const study_selection *selection, study_model *model, int node)
{
    int host = selection_host(selection, model);
    if (host < 0 || !model_can_reassign(model, node) || !study_node_is_present(model->view, node)) {
        return;
    }
    if (node != model->view->state.units[host]) {
        PUSH(model->commands, (sim_command){.type = SIM_JOIN_UNIT, .node = node, .host = host});
    }
}
