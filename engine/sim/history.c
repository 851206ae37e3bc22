// Undo, redo and reset. A part is written into the open journal just before it first changes, so a step of
// undo costs what was changed and not what exists.

#include "sim/state.h"

#include <assert.h>
#include <string.h>

enum {
    MAX_UNDO = 200
};

// Gaps are often drawn at exactly the slop, and then rounding would decide whether a mate goes on again.
#define RESTORED_SLOP_FACTOR 1.01

// A mate with a part that is in the journal already was recorded with that part, or is newer than the
// journal.
void history_touch(sim *simulation, int part)
{
    history *past = &simulation->history;
    if (!past->open_journal || past->is_recorded[part]) {
        return;
    }
    const scene_state *state = &simulation->view.state;
    PUSH(past->open_journal->parts,
         (part_record){part, state->poses[part], state->fixed[part], state->present[part], state->roles[part],
                       state->units[part]});
    cm_constraint_list constraints = parts_constraints(simulation, part);
    for (int i = 0; i < constraints.count; i++) {
        cm_constraint_info info;
        sim_require_ok(simulation, cm_get_constraint(simulation->manager, constraints.items[i], &info));
        if (info.is_mate && !past->is_recorded[parts_of_object(simulation, info.mate.pair.objects[0])] &&
            !past->is_recorded[parts_of_object(simulation, info.mate.pair.objects[1])]) {
            PUSH(past->open_journal->mates,
                 (mate_record){constraints.items[i], info.mate.pair, mates_describe(simulation, &info.mate)});
        }
    }
    past->is_recorded[part] = true;
}

static void mark_recorded(history *past, bool recorded)
{
    for (int i = 0; past->open_journal && i < past->open_journal->parts.count; i++) {
        past->is_recorded[past->open_journal->parts.items[i].part] = recorded;
    }
}

static void close_journal(history *past)
{
    mark_recorded(past, false);
    past->open_journal = NULL;
}

static void open_last_journal(history *past, journal_list *stack)
{
    assert(!past->open_journal);
    if (stack->count > 0) {
        past->open_journal = &LAST(*stack);
        mark_recorded(past, true);
    }
}

static void open_new_journal(sim *simulation, journal_list *stack, bool before_grab)
{
    parts_read_joint_angles(simulation);
    double *angles = memory_copy(simulation->view.state.angles, (size_t)simulation->view.scene->joints.count,
                                 sizeof *angles);
    PUSH(*stack, (journal){.angles = angles, .before_grab = before_grab});
    open_last_journal(&simulation->history, stack);
}

static void free_journal(journal *record)
{
    free(record->parts.items);
    free(record->mates.items);
    free(record->angles);
}

static void clear_journals(journal_list *stack)
{
    while (stack->count > 0) {
        free_journal(&stack->items[--stack->count]);
    }
}

void history_free(history *past)
{
    clear_journals(&past->undo);
    clear_journals(&past->redo);
    free(past->undo.items);
    free(past->redo.items);
    free(past->is_recorded);
    free(past->disturbed_parts.items);
}

void history_begin(sim *simulation, bool before_grab)
{
    history *past = &simulation->history;
    journal_list *undo = &past->undo;
    clear_journals(&past->redo);
    if (past->is_amending && past->open_journal) {
        return;
    }
    close_journal(past);
    if (undo->count == MAX_UNDO) {
        free_journal(&undo->items[0]);
        undo->count--;
        memmove(undo->items, undo->items + 1, (size_t)undo->count * sizeof *undo->items);
    }
    open_new_journal(simulation, undo, before_grab);
}

static int by_id(const void *a, const void *b)
{
    const cm_constraint_id *first = &((const mate_record *)a)->id;
    const cm_constraint_id *second = &((const mate_record *)b)->id;
    if (first->index != second->index) {
        return first->index < second->index ? -1 : 1;
    }
    return (first->generation > second->generation) - (first->generation < second->generation);
}

// The recorded mates that are still on can stay. Joints are made again, since they count whole turns.
static void remove_newer_constraints(sim *simulation, const journal *record)
{
    size_t count = (size_t)record->mates.count;
    mate_record *kept_mates = memory_copy(record->mates.items, count, sizeof *kept_mates);
    qsort(kept_mates, count, sizeof *kept_mates, by_id);
    for (int i = 0; i < record->parts.count; i++) {
        cm_constraint_list constraints = parts_constraints(simulation, record->parts.items[i].part);
        for (int k = 0; k < constraints.count; k++) {
            if (!bsearch(&(mate_record){.id = constraints.items[k]}, kept_mates, count, sizeof *kept_mates,
                         by_id)) {
                cm_remove_constraint(simulation->manager, constraints.items[k]);
            }
        }
    }
    free(kept_mates);
}

// The mates held when they were recorded, so they go on again with nothing moving. The user is told of
// any that does not.
static void restore_mates(sim *simulation, const journal *record)
{
    cm_tolerances tolerances = simulation->view.settings.tolerances;
    tolerances.slop *= RESTORED_SLOP_FACTOR;
    sim_require_ok(simulation, cm_set_tolerances(simulation->manager, &tolerances));
    for (int i = 0; i < record->mates.count; i++) {
        const mate_record *mate = &record->mates.items[i];
        if (cm_get_constraint(simulation->manager, mate->id, &(cm_constraint_info){0}) != CM_OK &&
            cm_add_mate(simulation->manager, &mate->pair, (cm_object_list){0}, NULL) != CM_OK) {
            mates_announce(simulation, SIM_BROKEN, &mate->description);
        }
    }
    sim_require_ok(simulation, cm_set_tolerances(simulation->manager, &simulation->view.settings.tolerances));
}

static void play_back(sim *simulation, const journal *record, bool keeps_fixing)
{
    for (int i = 0; i < record->parts.count; i++) {
        history_touch(simulation, record->parts.items[i].part);
    }
    remove_newer_constraints(simulation, record);
    for (int i = 0; i < record->parts.count; i++) {
        part_record old_record = record->parts.items[i];
        if (keeps_fixing) {
            old_record.fixed = simulation->view.state.fixed[old_record.part];
        }
        parts_restore(simulation, &old_record);
    }
    units_weld(simulation);

    // A joint that will not close is left out, and the next undo, redo or reset tries it again.
    parts_restore_joints(simulation, record->angles, &(error){""});
    restore_mates(simulation, record);
}

// Plays back the journals of one stack down to `first`, as one new journal of the other.
static void move_through(sim *simulation, journal_list *from, int first, journal_list *to, bool keeps_fixing)
{
    assert(from != to && first >= 0 && first < from->count);
    history *past = &simulation->history;
    close_journal(past);
    open_new_journal(simulation, to, from->items[first].before_grab);
    while (from->count > first) {
        journal record = from->items[--from->count];
        play_back(simulation, &record, keeps_fixing);
        free_journal(&record);
    }
    close_journal(past);
    open_last_journal(past, &past->undo);
}

void history_undo(sim *simulation, bool through_grab)
{
    history *past = &simulation->history;
    int first = past->undo.count - 1;
    while (through_grab && first >= 0 && !past->undo.items[first].before_grab) {
        first--;
    }
    if (first >= 0) {
        move_through(simulation, &past->undo, first, &past->redo, through_grab);
    }
}

void history_redo(sim *simulation)
{
    history *past = &simulation->history;
    if (past->redo.count > 0) {
        move_through(simulation, &past->redo, past->redo.count - 1, &past->undo, false);
    }
}

// Redesigns stay, and tools go back in their box.
static void list_present_after_reset(const sim_view *view, bool *present)
{
    const cad_assembly *assembly = &view->scene->assembly;
    for (int part = loaded_part_count(assembly); part < assembly->parts.count; part++) {
        present[part] = view->state.present[part] && assembly->parts.items[part].role == ROLE_REDESIGN;
        for (int old_part = assembly->parts.items[part].replaces; present[part] && old_part >= 0;
             old_part = assembly->parts.items[old_part].replaces) {
            present[old_part] = false;
        }
    }
}

void history_reset(sim *simulation)
{
    const fitter_scene *scene = simulation->view.scene;
    history_begin(simulation, false);
    scene_state design_state = scene_state_copy(scene, &scene->start);
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        design_state.poses[part] = scene->assembly.parts.items[part].design;
        if (part >= loaded_part_count(&scene->assembly)) {
            design_state.fixed[part] = simulation->view.state.fixed[part];
        }
        design_state.roles[part] = simulation->view.state.roles[part]; // a correction is no move
    }
    list_present_after_reset(&simulation->view, design_state.present);
    memset(design_state.angles, 0, (size_t)scene->joints.count * sizeof *design_state.angles);

    // Joints may have been declared to hold only as the scene starts.
    error ignored_error;
    if (!parts_arrange(simulation, &design_state, &ignored_error)) {
        parts_arrange(simulation, &scene->start, &ignored_error);
    }
    simulation->view.passages.count = 0;
    scene_state_free(&design_state);
}
