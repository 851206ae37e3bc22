// A hand that pulls a shaft pushes whatever sits against its shoulder, and that pushes the next part. The
// manager breaks only the held part's own mates. So when a pull gets nowhere, the chain of pushed parts is
// followed here, as in a directional blocking graph, and the seats that its members would lift off are
// broken.

#include "sim/state.h"

// A face is pushed on, or lifted off, if its normal agrees with the pull to this cosine.
#define FACING_THE_PULL 0.5

// A shaft slides in its bore if its axis agrees with the pull to this cosine.
#define ALONG_THE_PULL 0.7

enum {
    MATE_WORK = 10
};

typedef enum mate_response {
    MATE_SLIDES,
    MATE_PARTS,
    MATE_PUSHES
} mate_response;

static mate_response response_to_pull(const sim_mate *mate, int part, vec3d pull)
{
    if (mate->joint != NOT_A_JOINT || mate->type == CM_BALL) {
        return MATE_PUSHES;
    }
    double approach = vec_dot(vec_negate_if(mate->direction, mate->parts[0] != part), pull);
    if (mate->type == CM_CONCENTRIC) {
        return fabs(approach) > ALONG_THE_PULL ? MATE_SLIDES : MATE_PUSHES;
    }
    if (approach < -FACING_THE_PULL) {
        return MATE_PARTS;
    }
    return approach > FACING_THE_PULL || mate->type == CM_CONICAL ? MATE_PUSHES : MATE_SLIDES;
}

static void add_unit(const sim_view *view, int part, int_list *chain, bool *is_in_chain)
{
    const int *units = view->state.units;
    is_in_chain[part] = true;
    PUSH(*chain, part);
    for (int other = 0; other < loaded_part_count(&view->scene->assembly); other++) {
        if (units[other] == units[part] && !is_in_chain[other] && view->state.present[other]) {
            is_in_chain[other] = true;
            PUSH(*chain, other);
        }
    }
}

// Returns false if the chain ends on a part that cannot move.
static bool follow_chain(sim *simulation, vec3d pull, int_list *chain, bool *is_in_chain)
{
    for (int i = 0; i < chain->count; i++) {
        int part = chain->items[i];
        if (simulation->view.state.fixed[part] || list_find(&simulation->parts.stilled, part) >= 0) {
            return false;
        }
        cm_constraint_list constraints = parts_constraints(simulation, part);
        simulation->work.done += (int64_t)MATE_WORK * constraints.count;
        for (int k = 0; k < constraints.count; k++) {
            sim_mate mate = mates_describe_constraint(simulation, constraints.items[k]);
            int other = sim_mate_partner(&mate, part);
            if (!is_in_chain[other] && response_to_pull(&mate, part, pull) == MATE_PUSHES) {
                add_unit(&simulation->view, other, chain, is_in_chain);
            }
        }
    }
    return true;
}

// A screw or a nut comes out when it is drawn, but never by a pull on what it holds down.
static bool is_fastened(sim *simulation, const int_list *chain, const bool *is_in_chain)
{
    for (int i = 0; i < chain->count; i++) {
        int part = chain->items[i];
        cm_constraint_list constraints = parts_constraints(simulation, part);
        for (int k = 0; k < constraints.count && fastener_of(simulation, part)->kind; k++) {
            sim_mate mate = mates_describe_constraint(simulation, constraints.items[k]);
            if (!is_in_chain[sim_mate_partner(&mate, part)] &&
                thread_mate_fits(simulation->view.scene, &simulation->view.state, &mate)) {
                return true;
            }
        }
    }
    return false;
}

static void list_seats(sim *simulation, int part, vec3d pull, const bool *is_in_chain, constraint_list *seats)
{
    cm_constraint_list constraints = parts_constraints(simulation, part);
    for (int i = 0; i < constraints.count; i++) {
        sim_mate mate = mates_describe_constraint(simulation, constraints.items[i]);
        int other = sim_mate_partner(&mate, part);
        if (!is_in_chain[other] && response_to_pull(&mate, part, pull) == MATE_PARTS) {
            PUSH(*seats, constraints.items[i]);
        }
    }
}

void push_chain_list_seats(sim *simulation, int hand, vec3d pull, constraint_list *out_seats)
{
    const int_list *held_parts = &simulation->view.hands[hand].parts;
    bool *is_in_chain = NEW(bool, part_room(assembly_of(simulation)));
    int_list chain = {0};
    list_assign(&chain, held_parts->items, held_parts->count);
    for (int i = 0; i < held_parts->count; i++) {
        is_in_chain[held_parts->items[i]] = true;
    }
    if (follow_chain(simulation, pull, &chain, is_in_chain) &&
        !is_fastened(simulation, &chain, is_in_chain)) {
        for (int i = held_parts->count; i < chain.count; i++) {
            list_seats(simulation, chain.items[i], pull, is_in_chain, out_seats);
        }
    }
    for (int i = held_parts->count; i < chain.count && out_seats->count > 0; i++) {
        list_include(&simulation->hands.pushed_parts, chain.items[i]);
    }
    free(chain.items);
    free(is_in_chain);
}
