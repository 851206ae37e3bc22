// The panel of tools and hands.

#include "panels/panels.h"

// The first choice is no hand at all, which is kind -1.
static void show_hand_choice(study_servicing *service)
{
    const char *names[HAND_KINDS + 1] = {"none"};
    for (int kind = 0; kind < HAND_KINDS; kind++) {
        names[kind + 1] = hand_kind_names[kind];
    }
    int choice = service->hand_kind + 1;
    ui_choice("Hand", names, COUNT_OF(names), &choice);
    ui_tip("Adds a hand and a forearm to each grab. They collide with the parts.");
    service->hand_kind = choice - 1;
}

static void show_access(const cad_assembly *assembly, const tool_access *access)
{
    colour ink = access->works ? drawing_good_colour : drawing_warning_colour;
    ui_beside();
    if (access->works && access->swing == 0) {
        ui_coloured(ink, "gets on");
    } else if (access->lean.angle > 0) {
        ui_coloured(ink, "%.0f\u00b0, leaning", access->swing);
    } else if (access->gets_on) {
        ui_coloured(ink, "%.0f\u00b0", access->swing);
    } else {
        ui_coloured(ink, "no room");
    }
    if (access->blockers.count > 0) {
        char *names = part_labels(assembly, &access->blockers);
        char *text = text_format("In the way: %s", names);
        ui_tip(text);
        free(text);
        free(names);
    }
}

static void show_tool(study_servicing *service, study_model *model, int tool, int part)
{
    ui_push_id(tool);
    if (ui_button("Use")) {
        servicing_put_tool_on(service, model, tool, part);
    }
    ui_beside();
    ui_text("%s", toolbox_name(model->scene, tool));
    const tool_access *access =
        servicing_tool_access(service, model_assembly(model)->parts.items[part].node, tool);
    if (access) {
        show_access(planning_assembly(&service->answer->planning), access);
    }
    ui_pop_id();
}

// Returns NULL unless the node is one part, and that is a fastener or a circlip.
static const fastener *fastener_of(const study_model *model, int node)
{
    const cad_assembly *assembly = model_assembly(model);
    if (node < 0 || !assembly->nodes.items[node].is_part) {
        return NULL;
    }
    const fastener *screw =
        scene_tool_target(model->scene, &model->view->state, assembly->nodes.items[node].first_part);
    return screw->kind ? screw : NULL;
}

static void show_tools(study_servicing *service, study_model *model, int node)
{
    const fastener *screw = fastener_of(model, node);
    if (!screw) {
        ui_note("Select a bolt, a screw, a nut or a circlip to see the tools that fit it.");
        return;
    }
    char *description = fastener_describe(screw);
    ui_text("%s", description);
    free(description);
    for (int tool = 0; tool < toolbox_count(model->scene); tool++) {
        if (toolbox_fits(model->scene, tool, screw)) {
            show_tool(service, model, tool, model_assembly(model)->nodes.items[node].first_part);
        }
    }
    if (ui_button("Try every tool")) {
        servicing_ask(service, model, SERVICING_TOOLS, node);
    }
    ui_tip("Finds how far each tool can swing. Point at an angle to see what is in the way.");
    ui_beside();
}

void panel_toolbox(study_servicing *service, study_model *model, int selected_node)
{
    show_hand_choice(service);
    settings choices = model_settings(model);
    bool has_changed = false;
    widget_checkbox("Threads hold", &choices.threads, &has_changed);
    ui_tip("When this is on, a screw or a nut comes off only by being turned.");
    widget_checkbox("The ratchet tightens", &choices.ratchet_tightens, &has_changed);
    ui_tip("When this is off, the ratchet loosens.");
    if (has_changed) {
        model_change_settings(model, &choices);
    }
    show_tools(service, model, selected_node);
    if (ui_button("Tools away")) {
        servicing_put_tools_away(model);
    }
}
