// Bringing tools and redesigns into the scene, and putting parts away.

#include "sim/state.h"

static void let_go_of(sim *simulation, int part)
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (list_find(&simulation->view.hands[hand].parts, part) >= 0) {
            hands_release(simulation, hand);
        }
    }
}

static void take_away(sim *simulation, int part)
{
    const int parts[2] = {part, assembly_of(simulation)->parts.items[part].partner};
    for (int i = 0; i < 2; i++) {
        let_go_of(simulation, parts[i]);
        parts_set_present(simulation, parts[i], false);
    }
}

// A redesign takes the place of the part that it is for, and is fixed if that was.
void parts_bring(sim *simulation, int part, pose3d pose)
{
    int old_part = assembly_of(simulation)->parts.items[part].replaces;
    if (simulation->parts.brought_at <= simulation->view.frame) {
        history_begin(simulation, false);
    }
    simulation->parts.brought_at = simulation->view.frame + 1;
    if (old_part >= 0 && simulation->view.state.present[old_part]) {
        take_away(simulation, old_part);
        parts_set_fixed(simulation, part, simulation->view.state.fixed[old_part]);
    }
    take_away(simulation, part);
    const int parts[2] = {part, assembly_of(simulation)->parts.items[part].partner};
    for (int i = 0; i < 2; i++) {
        parts_set_present(simulation, parts[i], true);
        parts_place(simulation, parts[i], pose);
        parts_tell_fixing(simulation, parts[i]);
        PUSH(simulation->history.disturbed_parts, parts[i]);
    }
    units_weld(simulation);
    parts_update_stilled(simulation);
}

void parts_put_away(sim *simulation, int node)
{
    history_begin(simulation, false);
    int_list leaving_parts = {0};
    units_list_taken(&simulation->view, node, &leaving_parts);
    for (int i = 0; i < leaving_parts.count; i++) {
        take_away(simulation, leaving_parts.items[i]);
    }
    free(leaving_parts.items);
    units_weld(simulation);
    parts_update_stilled(simulation);
}
