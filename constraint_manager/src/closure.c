// Newton's method with steps of least norm: it draws cut constraints shut and keeps within bounds.

#include "rows.h"

// A step along a curved bound crosses it a little. That is not worth another factorisation.
#define BOUND_CLOSED 1e-6

static row obstacle_row(const island *isle, const obstacle *stop, double slop)
{
    const node *nodes = isle->nodes.items;
    vec3d point = pose_apply(nodes[stop->nodes[0]].motion, stop->point);
    vec3d normal = quat_rotate(nodes[stop->nodes[1]].motion.rotation, stop->normal);
    double gap =
        stop->gap + vec_dot(vec_sub(point, pose_apply(nodes[stop->nodes[1]].motion, stop->point)), normal);
    term push = {{stop->nodes[1], stop->nodes[0]}, wrench_through(point, normal, vec(0, 0, 0))};
    return (row){.terms = {push}, .term_count = 1, .value = gap, .allowance = slop + greater(-stop->gap, 0)};
}

strain cm_linearise(cm_manager *manager, island *isle)
{
    isle->equations.count = 0;
    isle->bounds.count = 0;
    for (int i = 0; i < isle->cut.count; i++) {
        isle->equations.count +=
            cm_joint_rows(manager, isle, isle->cut.items[i], isle->equations.items + isle->equations.count);
    }
    for (int i = 0; i < isle->limited.count; i++) {
        isle->bounds.count +=
            cm_limit_rows(manager, isle, isle->limited.items[i], isle->bounds.items + isle->bounds.count);
    }
    for (int i = 0; i < manager->solver->obstacles.count; i++) {
        isle->bounds.items[isle->bounds.count++] =
            obstacle_row(isle, &manager->solver->obstacles.items[i], manager->tolerances.slop);
    }

    manager->work += WORK_PER_LINEARISED_CONSTRAINT * (int64_t)(isle->cut.count + isle->limited.count) +
                     WORK_PER_BOUND * (int64_t)isle->bounds.count;
    strain found = {0, true};
    for (int i = 0; i < isle->equations.count; i++) {
        const row *equation = &isle->equations.items[i];
        found.worst = greater(found.worst, fabs(equation->value));
        found.excusable &= fabs(equation->value) <= equation->allowance;
    }
    for (int i = 0; i < isle->bounds.count; i++) {
        const row *bound = &isle->bounds.items[i];
        found.worst = greater(found.worst, -bound->value > BOUND_CLOSED ? -bound->value : 0);
        found.excusable &= -bound->value <= bound->allowance;
    }
    return found;
}

stride cm_measure_steps(const island *isle)
{
    stride most = {0, 0};
    for (int i = 1; i < isle->nodes.count; i++) {
        const node *moving = &isle->nodes.items[i];
        const six *step = &isle->steps.items[i];
        double turn = vec_length(six_angular(step));
        double travel = vec_length(twist_velocity(step, moving->centre)) + turn * moving->radius;
        most = (stride){isfinite(travel) ? greater(most.travel, travel) : INFINITY, greater(most.turn, turn)};
    }
    return most;
}

// The twist of a node against its parent. In the core, rows that were dropped may have let it stray.
static six link_twist(const island *isle, int place)
{
    const node *moving = &isle->nodes.items[place];
    six relative = isle->steps.items[place];
    six_add_scaled(&relative, &isle->steps.items[moving->parent], -1);
    if (moving->front < 0) {
        return relative;
    }
    six allowed = {0};
    for (int i = moving->link.lock_count; i < 6; i++) {
        six_add_scaled(&allowed, &moving->axes[i], six_dot(&moving->duals[i], &relative));
    }
    return allowed;
}

void cm_advance(island *isle, double share)
{
    node *nodes = isle->nodes.items;
    for (int i = 1; i < isle->nodes.count; i++) {
        six twist = six_scaled(link_twist(isle, i), share);
        nodes[i].increment = pose_mul(nodes[nodes[i].parent].increment,
                                      pose_from_twist(six_linear(&twist), six_angular(&twist)));
        nodes[i].motion = pose_mul(nodes[i].increment, nodes[i].motion);
    }
}

double cm_close(cm_manager *manager, island *isle, int max_iterations)
{
    double travelled = 0;
    double previous = INFINITY;
    for (int iteration = 0;; iteration++) {
        strain now = cm_linearise(manager, isle);
        bool settled = iteration == max_iterations || (now.worst > previous / 2 && now.excusable) ||
                       fabs(now.worst - previous) < CLOSED;
        if (now.worst <= CLOSED || settled) {
            return now.excusable ? travelled : -1;
        }
        previous = now.worst;
        cm_factor(isle, (damping){1, 1}, NULL, 0);
        cm_respond(isle, true, isle->steps.items);
        bool bounded = cm_respect_bounds(isle);
        stride size = cm_measure_steps(isle);
        if (!bounded || isinf(size.travel)) {
            return -1;
        }
        double share = size.turn > MAX_STEP_TURN ? MAX_STEP_TURN / size.turn : 1;
        cm_advance(isle, share);
        travelled += share * size.travel;
    }
}
