// Newton's method with steps of least norm: it draws cut constraints shut and keeps within bounds.

#include "rows.h"

#include <assert.h>

// A closure gives up once the error has not halved in one part in this many of the iterations that it may
// take.
enum {
    PATIENCE_DIVISOR = 4
};

static row contact_row(const solver_island *island, const contact_constraint *contact, double slop)
{
    const island_node *nodes = island->nodes.items;
    vec3d point = pose_apply(nodes[contact->nodes[0]].motion, contact->point);
    vec3d normal = quat_rotate(nodes[contact->nodes[1]].motion.rotation, contact->normal);
    double gap = contact->gap +
                 vec_dot(vec_sub(point, pose_apply(nodes[contact->nodes[1]].motion, contact->point)), normal);
    term push = {{contact->nodes[1], contact->nodes[0]}, wrench_through(point, normal, vec(0, 0, 0))};
    return (row){
        .terms = {push}, .term_count = 1, .value = gap, .allowance = slop, .leeway = island->stop_leeway};
}

closure_error cm_linearise(cm_manager *manager, solver_island *island)
{
    island->equations.count = 0;
    island->bounds.count = 0;
    for (int i = 0; i < island->cut.count; i++) {
        island->equations.count += cm_joint_rows(manager, island, island->cut.items[i],
                                                 island->equations.items + island->equations.count);
    }
    for (int i = 0; i < island->limited_constraints.count; i++) {
        island->bounds.count += cm_limit_rows(manager, island, island->limited_constraints.items[i],
                                              island->bounds.items + island->bounds.count);
    }
    for (int i = 0; i < island->contacts.count; i++) {
        assert(island->bounds.count < island->bounds.capacity);
        island->bounds.items[island->bounds.count++] =
            contact_row(island, &island->contacts.items[i], manager->tolerances.slop);
    }

    manager->work +=
        WORK_PER_LINEARISED_CONSTRAINT * (int64_t)(island->cut.count + island->limited_constraints.count) +
        WORK_PER_BOUND * (int64_t)island->bounds.count;
    closure_error error = {0, true};
    for (int i = 0; i < island->equations.count; i++) {
        const row *equation = &island->equations.items[i];
        error.worst = greater(error.worst, fabs(equation->value));
        error.is_tolerated = error.is_tolerated && fabs(equation->value) <= equation->allowance;
    }
    for (int i = 0; i < island->bounds.count; i++) {
        const row *bound = &island->bounds.items[i];
        if (bound->value < cm_least_value(island, bound) - NEARLY_CLOSED) {
            error.worst = greater(error.worst, -bound->value);
        }
        error.is_tolerated = error.is_tolerated && -bound->value <= bound->allowance;
    }
    return error;
}

step_size cm_measure_step(const solver_island *island, int place)
{
    const island_node *node = &island->nodes.items[place];
    const spatial_vector *step = &island->steps.items[place];
    double turn = vec_length(spatial_angular(step));
    double travel = vec_length(twist_velocity(step, node->centre)) + turn * node->radius;
    return (step_size){isfinite(travel) ? travel : INFINITY, turn};
}

step_size cm_measure_steps(const solver_island *island)
{
    step_size most = {0, 0};
    for (int i = 1; i < island->nodes.count; i++) {
        step_size size = cm_measure_step(island, i);
        most = (step_size){greater(most.travel, size.travel), greater(most.turn, size.turn)};
    }
    return most;
}

void cm_follow_links(solver_island *island)
{
    island_node *nodes = island->nodes.items;
    for (int i = 1; i < island->nodes.count; i++) {
        assert(nodes[i].parent < i);
        nodes[i].motion = pose_mul(nodes[nodes[i].parent].motion, nodes[i].link_motion);
    }
}

// A link takes only its own joint rates from the step. So it holds exactly, even if the factorisation is old
// or rows that were dropped have let the step stray.
void cm_advance(solver_island *island, double share)
{
    for (int i = 1; i < island->nodes.count; i++) {
        island_node *node = &island->nodes.items[i];
        if (node->asleep) {
            continue;
        }
        spatial_vector relative = island->steps.items[i];
        spatial_add_scaled(&relative, &island->steps.items[node->parent], -1);
        spatial_vector twist = {0};
        for (int k = node->first_free; k < 6; k++) {
            spatial_add_scaled(&twist, &node->start_axes[k], share * spatial_dot(&node->duals[k], &relative));
        }
        node->link_motion =
            pose_mul(node->link_motion, pose_from_twist(spatial_linear(&twist), spatial_angular(&twist)));
    }
    cm_follow_links(island);
    *island->work += WORK_PER_ADVANCED_NODE * (int64_t)island->nodes.count;
}

bool cm_wake_nodes(solver_island *island)
{
    bool woken = false;
    for (int i = 1; i < island->nodes.count; i++) {
        if (island->nodes.items[i].asleep) {
            island->nodes.items[i].asleep = false;
            woken = true;
        }
    }
    return woken;
}

double cm_close(cm_manager *manager, solver_island *island, int max_iterations, double tolerance)
{
    double travel = 0;
    double previous = INFINITY;
    double least = INFINITY;
    int last_gain = 0;
    for (int iteration = 0;; iteration++) {
        closure_error now = cm_linearise(manager, island);
        bool stalled = (now.worst > previous / 2 && now.is_tolerated) || fabs(now.worst - previous) < CLOSED;

        // A follower at a dead centre stands still to first order, and only then turns out to be needed.
        if (stalled && now.worst > NEARLY_CLOSED && cm_wake_nodes(island)) {
            stalled = false;
        }

        // Equations that contradict each other make Newton's method go round in circles.
        if (now.worst < least / 2) {
            least = now.worst;
            last_gain = iteration;
        }
        bool fruitless = iteration - last_gain > max_iterations / PATIENCE_DIVISOR;
        if (now.worst <= tolerance || stalled || fruitless || iteration == max_iterations) {
            return now.is_tolerated ? travel : -1;
        }
        previous = now.worst;
        cm_factor(island, (damping){1, 1}, NULL, 0);
        cm_respond(island, true, island->steps.items);
        bool bounded = cm_respect_bounds(island);
        step_size size = cm_measure_steps(island);
        if (!bounded || isinf(size.travel)) {
            return -1;
        }
        double share = MAX_STEP_TURN / greater(size.turn, MAX_STEP_TURN);
        cm_advance(island, share);
        travel += share * size.travel;
    }
}
