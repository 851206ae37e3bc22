// Undo, redo and reset.

#include "sim/state.h"

#include <string.h>

enum {
    MAX_UNDO = 200
};

// Asking the manager about every mate of a large model would take most of a grab's frame.
static const known_constraint *know(sim *simulation, cm_constraint_id id)
{
    RESERVE(simulation->known, (int)id.index + 1);
    known_constraint *known = &simulation->known.items[id.index];
    if (known->generation != id.generation) {
        cm_constraint_info info;
        require_ok(simulation, cm_get_constraint(simulation->manager, id, &info));
        *known = (known_constraint){id.generation, info.is_mate, info.mate.pair};
    }
    return known;
}

static snapshot take_snapshot(sim *simulation, bool before_grab)
{
    read_joint_angles(simulation);
    snapshot taken = {.state = scene_state_copy(simulation->view.scene, &simulation->view.state),
                      .before_grab = before_grab};
    cm_constraint_list all;
    require_ok(simulation, cm_get_constraints(simulation->manager, (cm_object_id){0}, &all));
    RESERVE(taken.mates, all.count);
    for (int i = 0; i < all.count; i++) {
        const known_constraint *known = know(simulation, all.items[i]);
        if (known->is_mate) {
            PUSH(taken.mates, (remembered_mate){all.items[i], known->pair});
        }
    }
    return taken;
}

static void free_snapshot(snapshot *doomed)
{
    scene_state_free(&doomed->state);
    free(doomed->mates.items);
}

void forget_history(snapshot_list *history)
{
    for (int i = 0; i < history->count; i++) {
        free_snapshot(&history->items[i]);
    }
    free(history->items);
    *history = (snapshot_list){0};
}

void remember(sim *simulation, bool before_grab)
{
    snapshot_list *undo = &simulation->undo;
    forget_history(&simulation->redo);
    if (undo->count == MAX_UNDO) {
        free_snapshot(&undo->items[0]);
        memmove(undo->items, undo->items + 1, (size_t)--undo->count * sizeof *undo->items);
    }
    PUSH(*undo, take_snapshot(simulation, before_grab));
}

// Whether a mate is still on, and its parts are where the snapshot has them.
static bool is_undisturbed(sim *simulation, const snapshot *then, const remembered_mate *mate)
{
    cm_constraint_info info;
    bool holds = cm_get_constraint(simulation->manager, mate->id, &info) == CM_OK;
    for (int side = 0; side < 2 && holds; side++) {
        int part = part_of(simulation, mate->pair.objects[side]);
        holds = pose_equal(then->state.poses[part], simulation->view.state.poses[part]);
    }
    return holds;
}

// Gaps are often drawn at exactly the slop, and then rounding would decide whether a mate goes on again.
static void restore_mates(sim *simulation, const remembered_mate *mates, int count)
{
    cm_tolerances lenient = simulation->view.settings.tolerances;
    lenient.slop *= 1.01;
    require_ok(simulation, cm_set_tolerances(simulation->manager, &lenient));
    for (int i = 0; i < count; i++) {
        cm_add_mate(simulation->manager, &mates[i].pair, (cm_object_list){0}, NULL);
    }
    require_ok(simulation, cm_set_tolerances(simulation->manager, &simulation->view.settings.tolerances));
}

// The joints and mates held in the snapshot, so they go on again with nothing moving. Most mates of a large
// model have not been disturbed since, and those stay on.
static void go_to_last(sim *simulation, snapshot_list *from, snapshot_list *to)
{
    snapshot restored = from->items[--from->count];
    PUSH(*to, take_snapshot(simulation, restored.before_grab));
    bool *staying = NEW(bool, simulation->known.capacity);
    int lost = 0;
    for (int i = 0; i < restored.mates.count; i++) {
        remembered_mate mate = restored.mates.items[i];
        if (is_undisturbed(simulation, &restored, &mate)) {
            staying[mate.id.index] = true;
        } else {
            restored.mates.items[lost++] = mate;
        }
    }
    error unused;
    arrange(simulation, &restored.state, staying, &unused);
    restore_mates(simulation, restored.mates.items, lost);
    free(staying);
    free_snapshot(&restored);
}

void step_back(sim *simulation, bool through_grab)
{
    snapshot_list *undo = &simulation->undo;
    int last = undo->count - 1;
    while (through_grab && last >= 0 && !undo->items[last].before_grab) {
        last--;
    }
    if (last < 0) {
        return;
    }
    if (through_grab) {
        memcpy(undo->items[last].state.fixed, simulation->view.state.fixed,
               (size_t)assembly_of(simulation)->parts.count);
    }
    while (undo->count > last + 1) {
        free_snapshot(&undo->items[--undo->count]);
    }
    go_to_last(simulation, undo, &simulation->redo);
}

void step_forward(sim *simulation)
{
    if (simulation->redo.count > 0) {
        go_to_last(simulation, &simulation->redo, &simulation->undo);
    }
}

// Redesigns stay, and tools go back in their box.
static void list_present_after_reset(const sim_view *view, bool *present)
{
    const assembly *whole = &view->scene->assembly;
    for (int part = loaded_part_count(whole); part < whole->parts.count; part++) {
        present[part] = view->state.present[part] && whole->parts.items[part].role == ROLE_REDESIGN;
        for (int old = whole->parts.items[part].replaces; present[part] && old >= 0;
             old = whole->parts.items[old].replaces) {
            present[old] = false;
        }
    }
}

void reset(sim *simulation)
{
    const scene *opened = simulation->view.scene;
    remember(simulation, false);
    scene_state designed = scene_state_copy(opened, &opened->start);
    for (int part = 0; part < opened->assembly.parts.count; part++) {
        designed.poses[part] = opened->assembly.parts.items[part].design;
        designed.fixed[part] = part < loaded_part_count(&opened->assembly)
                                   ? designed.fixed[part]
                                   : simulation->view.state.fixed[part];
    }
    list_present_after_reset(&simulation->view, designed.present);
    memset(designed.angles, 0, (size_t)opened->joints.count * sizeof *designed.angles);

    // Joints may have been declared to hold only as the scene starts.
    error unused;
    if (!arrange(simulation, &designed, NULL, &unused)) {
        arrange(simulation, &opened->start, NULL, &unused);
    }
    mate_in_place(simulation, -1);
    simulation->view.passages.count = 0;
    scene_state_free(&designed);
}
