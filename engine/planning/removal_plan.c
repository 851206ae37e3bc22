// Finished plans: keeping them, sending them, and merging them into one order of disassembly.

#include "planning/planning.h"

const char *const removal_outcome_names[OUTCOME_COUNT] = {[OUTCOME_REMOVABLE] = "removable",
                                                          [OUTCOME_INTERFERES] = "interferes",
                                                          [OUTCOME_TRAPPED] = "trapped",
                                                          [OUTCOME_NONE_FOUND] = "none found"};

const char *const trap_proof_names[PROOF_COUNT] = {
    [PROOF_JOINED] = "joined", [PROOF_SEALED_IN] = "sealed in", [PROOF_CONFINED] = "confined"};

void removal_plan_free(removal_plan *plan)
{
    removal_path_list_free(&plan->steps);
    free(plan->parts.items);
    free(plan->first.items);
    free(plan->gone.items);
    free(plan->obstacles.items);
    *plan = (removal_plan){0};
}

void removal_plan_code(coder *code, const cad_assembly *assembly, removal_plan *plan)
{
    code_int(code, &plan->node, 0, assembly->nodes.count - 1);
    code_indices(code, &plan->parts, assembly->parts.count);
    CODE_CHOICE(code, plan->outcome, OUTCOME_COUNT);
    CODE_LENGTH(code, plan->steps);
    for (int i = 0; i < plan->steps.count; i++) {
        removal_path_code(code, assembly, &plan->steps.items[i]);
    }
    code_indices(code, &plan->first, assembly->parts.count);
    code_indices(code, &plan->gone, assembly->parts.count);
    code_int(code, &plan->carrier, -1, assembly->nodes.count - 1);
    code_indices(code, &plan->obstacles, assembly->parts.count);
    CODE_CHOICE(code, plan->proof, PROOF_COUNT);
    code_double(code, &plan->ball_diameter);
}

const removal_path *removal_plan_exit(const removal_plan *plan)
{
    int step = 0;
    while (step < plan->steps.count - 1 && !plan->steps.items[step].to_bench) {
        step++;
    }
    return &plan->steps.items[step];
}

const interference *removal_plan_interference(const removal_plan *plan)
{
    const interference *deepest = NULL;
    for (int i = 0; i < plan->steps.count; i++) {
        const interference *pinch = &plan->steps.items[i].forced;
        if (pinch->depth > (deepest ? deepest->depth : 0)) {
            deepest = pinch;
        }
    }
    return deepest;
}

// The product, partly taken apart into piles. Pile zero is what is left of the product itself.
typedef struct teardown {
    const planning_scene *planning;
    int *piles; // by part
    int pile_count;
    removal_path_list steps;
} teardown;

static int pile_of_node(const teardown *state, int node)
{
    const assembly_node *tree_node = &planning_assembly(state->planning)->nodes.items[node];
    int part = tree_node->first_part;
    while (node_has_part(tree_node, part + 1) && !planning_has_part(state->planning, part)) {
        part++;
    }
    return state->piles[part];
}

// Takes those of a step's parts that are in one pile out of it, unless they are all of it.
static void split_pile(teardown *state, const removal_path *step, int pile)
{
    removal_path piece = removal_path_copy(step);
    removal_path_carry(&piece, pose_inverse(step->waypoints.items[0]));
    piece.parts.count = 0;
    piece.bench.count = 0;
    piece.to_bench = false;
    piece.is_on_bench = pile > 0;
    for (int part = 0; part < planning_assembly(state->planning)->parts.count; part++) {
        if (!planning_has_part(state->planning, part) || state->piles[part] != pile) {
            continue;
        }
        if (list_find(&step->parts, part) >= 0) {
            PUSH(piece.parts, part);
        } else if (pile > 0) {
            PUSH(piece.bench, part);
        }
    }
    if (pile > 0 && piece.bench.count == 0) {
        removal_path_free(&piece);
        return;
    }
    piece.node = -1;
    piece.companions.count = 0;
    for (int i = -1; i < step->companions.count; i++) {
        int node = i < 0 ? step->node : step->companions.items[i];
        if (pile_of_node(state, node) == pile && piece.node < 0) {
            piece.node = node;
        } else if (pile_of_node(state, node) == pile) {
            PUSH(piece.companions, node);
        }
    }
    for (int i = 0; i < piece.parts.count; i++) {
        state->piles[piece.parts.items[i]] = state->pile_count;
    }
    state->pile_count++;
    PUSH(state->steps, piece);
}

// Other plans have only taken more apart than this one would have, so its step is clear in each pile.
static void take_step(teardown *state, const removal_path *step)
{
    int_list piles = {0};
    for (int i = 0; i < step->parts.count; i++) {
        list_include(&piles, state->piles[step->parts.items[i]]);
    }
    for (int i = 0; i < piles.count; i++) {
        split_pile(state, step, piles.items[i]);
    }
    free(piles.items);
}

// The shortest plans go first.
removal_path_list removal_plans_merge(const planning_scene *planning, const removal_plan_list *plans)
{
    teardown state = {planning, NEW(int, planning_assembly(planning)->parts.count), .pile_count = 1};
    for (int length = 1, longer_count = plans->count; longer_count > 0; length++) {
        longer_count = 0;
        for (int i = 0; i < plans->count; i++) {
            const removal_plan *plan = &plans->items[i];
            longer_count += plan->steps.count > length;
            for (int k = 0; k < length && plan->steps.count == length && plan->outcome == OUTCOME_REMOVABLE;
                 k++) {
                take_step(&state, &plan->steps.items[k]);
            }
        }
    }
    free(state.piles);
    return state.steps;
}
