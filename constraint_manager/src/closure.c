// Newton's method with steps of least norm: it draws cut constraints shut and keeps within bounds.

#include "rows.h"

// A closure gives up once the error has not halved in one part in this many of the iterations that it may
// take.
enum {
    PATIENCE_DIVISOR = 4
};

static row obstacle_row(const island *isle, const obstacle *stop, double slop)
{
    const node *nodes = isle->nodes.items;
    vec3d point = pose_apply(nodes[stop->nodes[0]].motion, stop->point);
    vec3d normal = quat_rotate(nodes[stop->nodes[1]].motion.rotation, stop->normal);
    double gap =
        stop->gap + vec_dot(vec_sub(point, pose_apply(nodes[stop->nodes[1]].motion, stop->point)), normal);
    term push = {{stop->nodes[1], stop->nodes[0]}, wrench_through(point, normal, vec(0, 0, 0))};
    return (row){
        .terms = {push}, .term_count = 1, .value = gap, .allowance = slop, .leeway = isle->stop_leeway};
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
    for (int i = 0; i < isle->obstacles.count; i++) {
        isle->bounds.items[isle->bounds.count++] =
            obstacle_row(isle, &isle->obstacles.items[i], manager->tolerances.slop);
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
        if (bound->value < cm_least_value(isle, bound) - NEARLY_CLOSED) {
            found.worst = greater(found.worst, -bound->value);
        }
        found.excusable &= -bound->value <= bound->allowance;
    }
    return found;
}

stride cm_measure_step(const island *isle, int place)
{
    const node *moving = &isle->nodes.items[place];
    const spatial_vector *step = &isle->steps.items[place];
    double turn = vec_length(spatial_angular(step));
    double travel = vec_length(twist_velocity(step, moving->centre)) + turn * moving->radius;
    return (stride){isfinite(travel) ? travel : INFINITY, turn};
}

stride cm_measure_steps(const island *isle)
{
    stride most = {0, 0};
    for (int i = 1; i < isle->nodes.count; i++) {
        stride own = cm_measure_step(isle, i);
        most = (stride){greater(most.travel, own.travel), greater(most.turn, own.turn)};
    }
    return most;
}

void cm_follow_links(island *isle)
{
    node *nodes = isle->nodes.items;
    for (int i = 1; i < isle->nodes.count; i++) {
        nodes[i].motion = pose_mul(nodes[nodes[i].parent].motion, nodes[i].link_motion);
    }
}

// A link takes only its own joint rates from the step. So it holds exactly, even if the factorisation is old
// or rows that were dropped have let the step stray.
void cm_advance(island *isle, double share)
{
    for (int i = 1; i < isle->nodes.count; i++) {
        node *moving = &isle->nodes.items[i];
        if (moving->asleep) {
            continue;
        }
        spatial_vector relative = isle->steps.items[i];
        spatial_add_scaled(&relative, &isle->steps.items[moving->parent], -1);
        spatial_vector twist = {0};
        for (int k = moving->first_free; k < 6; k++) {
            spatial_add_scaled(&twist, &moving->start_axes[k],
                               share * spatial_dot(&moving->duals[k], &relative));
        }
        moving->link_motion =
            pose_mul(moving->link_motion, pose_from_twist(spatial_linear(&twist), spatial_angular(&twist)));
    }
    cm_follow_links(isle);
    *isle->work += WORK_PER_ADVANCED_NODE * (int64_t)isle->nodes.count;
}

bool cm_wake_nodes(island *isle)
{
    bool woken = false;
    for (int i = 1; i < isle->nodes.count; i++) {
        woken |= isle->nodes.items[i].asleep;
        isle->nodes.items[i].asleep = false;
    }
    return woken;
}

double cm_close(cm_manager *manager, island *isle, int max_iterations, double tolerance)
{
    double travelled = 0;
    double previous = INFINITY;
    double least = INFINITY;
    int last_gain = 0;
    for (int iteration = 0;; iteration++) {
        strain now = cm_linearise(manager, isle);
        bool stalled = (now.worst > previous / 2 && now.excusable) || fabs(now.worst - previous) < CLOSED;

        // A follower at a dead centre stands still to first order, and only then turns out to be needed.
        if (stalled && now.worst > NEARLY_CLOSED && cm_wake_nodes(isle)) {
            stalled = false;
        }

        // Equations that contradict each other make Newton's method go round in circles.
        if (now.worst < least / 2) {
            least = now.worst;
            last_gain = iteration;
        }
        bool fruitless = iteration - last_gain > max_iterations / PATIENCE_DIVISOR;
        if (now.worst <= tolerance || stalled || fruitless || iteration == max_iterations) {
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
