// Following the hands by the Levenberg-Marquardt method in a trust region. Each step runs along the
// constraints and is then projected back onto them. A hand is often out of reach, where plain Gauss-Newton
// steps would overshoot.

#include "rows.h"

#include <string.h>

// A caller that limits the travel will call again, so it is answered soon. Among stops it also needs to look
// for new ones.
enum {
    MAX_STEPS = 200,
    MAX_LIMITED_STEPS = 24,
    MAX_STEPS_AMONG_STOPS = 8,
    CORRECTOR_ITERATIONS = 8
};

// Unless its grip says otherwise, a hand's turn counts as an arc at this share of the held body's radius.
#define USUAL_TURN_SHARE 0.25

// A predicted gain of less than this share of the cost is rounding.
#define LEAST_GAIN_SHARE 1e-14

// A measured cost can be off by this share. A step that seems to lose less is kept, so that rounding does not
// decide whether the last small step is taken.
#define COST_ROUNDING 1e-12

// The trust region shrinks after a step that gains less than this share of what was predicted. The search
// ends when it is down to the second share of the island's scale.
#define LEAST_GAIN_RATIO 0.25
#define LEAST_TRUST_SHARE 1e-6

// The chord method is tried after a step that should reach the hand but for this share of the squared miss,
// and that turns no node farther than this. It goes on while each round leaves at most this share of the
// error.
#define REACHABLE_SHARE 1e-4
#define MAX_CHORD_TURN 0.1
#define CHORD_CONTRACTION 0.25

// A step that divides the cost by the first figure is converging, and the next needs no damping. Otherwise
// the damping is divided by at most the second figure in each step.
#define CONVERGING_COST_RATIO 100
#define CURVATURE_DECAY 3

// How far the hand's miss can be off merely because loops are not closed exactly.
#define CLOSURE_NOISE (1000 * CLOSED)

typedef struct drag_context {
    cm_manager *manager;
    solver_island *island;
    const cm_drag *drag;
    pull pulls[CM_MAX_GRIPS];
    double cost;
    double curvature; // of the cost along the constraints, beyond what the linear model has
    double trust;     // the farthest that the next step may travel
    double budget;    // and all the rest together
    double tolerance; // of the closure
    bool singular;    // whether the pose is one where branches cross
    bool sleepless;   // whether the next step must leave every follower awake
} drag_context;

static pull pull_of(const drag_context *context, const cm_grip *grip)
{
    int slot = (int)grip->objects.items[0].index;
    int place = cm_node_of(context->manager, context->island, slot);
    pose3d now = cm_pose_in(context->manager, context->island, slot);
    pose3d target =
        pose_make(quat_unit(grip->target.rotation), vec_sub(grip->target.position, context->island->origin));
    double length = grip->turn_length;
    if (!(length > 0)) {
        length = USUAL_TURN_SHARE * context->island->nodes.items[place].radius;
    }
    vec3d point = pose_apply(now, grip->point);
    return (pull){place, point, length * length, vec_sub(pose_apply(target, grip->point), point),
                  pose_turn(now, target)};
}

// What the pulls would cost after a share of the step, if all were linear.
static double predicted_cost(const drag_context *context, double share)
{
    double cost = 0;
    for (const pull *hand = context->pulls; hand < context->pulls + context->drag->grip_count; hand++) {
        if (hand->node == GROUND) {
            continue;
        }
        vec3d miss = hand->miss;
        vec3d turn = hand->turn_miss;
        if (share > 0) {
            const spatial_vector *step = &context->island->steps.items[hand->node];
            miss = vec_add_scaled(miss, twist_velocity(step, hand->point), -share);
            turn = vec_add_scaled(turn, spatial_angular(step), -share);
        }
        cost += vec_dot(miss, miss) + hand->turn_weight * vec_dot(turn, turn);
    }
    return cost;
}

static double measure_pulls(drag_context *context)
{
    for (int i = 0; i < context->drag->grip_count; i++) {
        context->pulls[i] = pull_of(context, &context->drag->grips[i]);
    }
    return predicted_cost(context, 0);
}

// Curvature comes from turning. Damping slides as much would all but stop a long chain from swinging.
static damping damping_for(const solver_island *island, double curvature)
{
    double movers = island->nodes.count - 1;
    return (damping){curvature / (movers * movers * movers), curvature};
}

static damping damping_of(const drag_context *context)
{
    damping weights = damping_for(context->island, context->curvature);
    return (damping){weights.slide + LEAST_DAMPING, weights.turn + LEAST_DAMPING};
}

static spatial_vector local_step(const solver_island *island, int place)
{
    return twist_to_local(&island->steps.items[place], island->nodes.items[place].centre, island->scale);
}

// At a singular pose, such as a parallelogram laid flat, two branches cross and the equations allow both.
// Followers then keep going the way that they were.
static void keep_to_branch(drag_context *context)
{
    solver_island *island = context->island;
    double along = 0;
    double size = 0;
    for (int i = 0; i < context->drag->grip_count; i++) {
        const spatial_vector *trend = &island->nodes.items[context->pulls[i].node].last_step;
        spatial_vector step = local_step(island, context->pulls[i].node);
        along += spatial_dot(&step, trend);
        size += spatial_dot(trend, trend);
    }
    if (size == 0) {
        return;
    }
    for (int i = 1; i < island->nodes.count; i++) {
        island->forces.items[i] =
            spatial_scaled(cm_inertia(island, damping_of(context), &island->nodes.items[i],
                                      &island->nodes.items[i].last_step),
                           along / size);
    }
    cm_respond(island, false, island->spare_steps.items);
    for (int i = 1; i < island->nodes.count; i++) {
        spatial_add_scaled(&island->steps.items[i], &island->spare_steps.items[i], 1);
    }
}

static void apply_pulls(const drag_context *context, const pull *pulls)
{
    for (const pull *hand = pulls; hand < pulls + context->drag->grip_count; hand++) {
        spatial_vector force =
            wrench_through(hand->point, hand->miss, vec_scale(hand->turn_miss, hand->turn_weight));
        spatial_add_scaled(&context->island->forces.items[hand->node], &force, 1);
    }
}

// Puts to sleep the followers that have not moved yet and that the step would move less than `least_travel`.
// Returns the farthest that it would have moved one.
static double let_followers_sleep(solver_island *island, double least_travel)
{
    island_node *nodes = island->nodes.items;
    double farthest = 0;
    for (int i = 1; i < island->nodes.count; i++) {
        bool parent_is_still = nodes[i].parent == GROUND || nodes[nodes[i].parent].asleep;
        if (nodes[i].held || !parent_is_still || !pose_equal(nodes[i].motion, pose_identity())) {
            continue;
        }
        double travel = cm_measure_step(island, i).travel;
        if (travel < least_travel) {
            nodes[i].asleep = true;
            farthest = greater(farthest, travel);
        }
    }
    return farthest;
}

// Factorises, and leaves the best step within the bounds in `island->steps`. False if too many bounds are
// active.
static bool solve_for_step(drag_context *context, bool all_awake)
{
    solver_island *island = context->island;
    cm_factor(island, damping_of(context), context->pulls, context->drag->grip_count);
    apply_pulls(context, context->pulls);
    cm_respond(island, false, island->steps.items);
    if (all_awake) {
        context->singular = island->rank < island->usual_rank;
        if (!context->singular) {
            island->usual_rank = island->rank;
        }
    }
    if (context->singular) {
        keep_to_branch(context);
    }
    return cm_respect_bounds(island);
}

// Tries the step with the followers asleep that it moves less than `least_travel`. That fails if the hands
// would then be missed by more than `most_miss`: near a dead centre a follower hardly moves, and yet is
// needed. After a failure the step is again that with all awake.
static bool do_without_followers(drag_context *context, double least_travel, double most_miss)
{
    if (let_followers_sleep(context->island, least_travel) <= LEAST_MOTION ||
        (solve_for_step(context, false) && sqrt(predicted_cost(context, 1)) <= most_miss)) {
        return true;
    }
    cm_wake_nodes(context->island);
    if (!solve_for_step(context, true)) {
        memset(context->island->steps.items, 0,
               (size_t)context->island->nodes.count * sizeof(spatial_vector));
    }
    return false;
}

static bool find_step(drag_context *context)
{
    solver_island *island = context->island;

    // Mending is the closure's job. Here a bound that is already crossed must only get no worse.
    for (int i = 0; i < island->bounds.count; i++) {
        row *bound = &island->bounds.items[i];
        bound->leeway = greater(bound->leeway + lesser(bound->value, 0), 0);
        bound->value = greater(bound->value, 0);
    }
    cm_wake_nodes(island);
    if (!solve_for_step(context, true)) {
        return false;
    }
    if (context->sleepless) {
        context->sleepless = false;
        return true;
    }
    double miss = sqrt(predicted_cost(context, 1));
    double most = FOLLOWING_SLOP_SHARE * context->manager->tolerances.slop;
    double least_travel = greater(LEAST_FOLLOWING, lesser(FOLLOWING_MISS_SHARE * miss, most));
    double most_miss = miss + 2 * least_travel;

    // Least motion shares a stop's push among all followers, although the nearest could often take it alone.
    if (island->contacts.count > 0) {
        double small_travel = SMALL_FOLLOWING_SHARE * cm_measure_steps(island).travel;
        if (small_travel > least_travel && do_without_followers(context, small_travel, most_miss)) {
            return true;
        }
    }
    do_without_followers(context, least_travel, most_miss);
    return true;
}

// Saves where the nodes are and, in `spare_steps`, the step. Returns the step's squared size.
static double remember_step(solver_island *island)
{
    double size = 0;
    for (int i = 1; i < island->nodes.count; i++) {
        island_node *node = &island->nodes.items[i];
        node->saved_link_motion = node->link_motion;
        island->spare_steps.items[i] = local_step(island, i);
        spatial_vector force =
            cm_inertia(island, damping_for(island, 1), node, &island->spare_steps.items[i]);
        size += spatial_dot(&force, &island->steps.items[i]);
    }
    return size;
}

static void take_back(drag_context *context)
{
    for (int i = 1; i < context->island->nodes.count; i++) {
        context->island->nodes.items[i].link_motion = context->island->nodes.items[i].saved_link_motion;
    }
    cm_follow_links(context->island);
    cm_linearise(context->manager, context->island);
    measure_pulls(context);
}

// The chord method: closes the loops and brings the hands home together, with the factorisation that gave the
// step. Adds how far that went, and returns whether the loops are closed.
static bool correct_by_chords(drag_context *context, double *correction)
{
    solver_island *island = context->island;
    double previous = INFINITY;

    // The factorisation resists a pull only at the point where it was made. A force beside that would spin a
    // node.
    pull factored_pulls[CM_MAX_GRIPS];
    memcpy(factored_pulls, context->pulls, sizeof factored_pulls);
    for (int iteration = 0;; iteration++) {
        double gap = cm_linearise(context->manager, island).worst;
        double miss = sqrt(measure_pulls(context));
        double error = greater(gap, miss);
        bool done = gap <= context->tolerance && miss <= REACHED;
        if (done || iteration == CORRECTOR_ITERATIONS || !(error < CHORD_CONTRACTION * previous)) {
            return gap <= context->tolerance;
        }
        previous = error;
        for (int i = 0; i < context->drag->grip_count; i++) {
            factored_pulls[i].miss = context->pulls[i].miss;
            factored_pulls[i].turn_miss = context->pulls[i].turn_miss;
        }
        apply_pulls(context, factored_pulls);
        cm_respond(island, true, island->steps.items);

        // Later rounds are much smaller than the first.
        if (iteration == 0) {
            step_size size = cm_measure_steps(island);
            if (!(size.turn < MAX_CHORD_TURN)) {
                return gap <= context->tolerance;
            }
            *correction += size.travel;
        }
        cm_advance(island, 1);
    }
}

// The weakest pivot says how near another branch may be. A correction that large could have reached it.
static bool closes_on_branch(drag_context *context, bool by_chords)
{
    double correction = 0;
    if (!by_chords || !correct_by_chords(context, &correction)) {
        double travel =
            cm_close(context->manager, context->island, STEP_CLOSURE_ITERATIONS, context->tolerance);
        if (travel < 0) {
            return false;
        }
        correction += travel;
    }
    double room = context->island->weakest_pivot * context->island->scale;
    return correction <= greater(room, context->manager->tolerances.slop) / 4;
}

static bool has_sleepers(const solver_island *island)
{
    for (int i = 1; i < island->nodes.count; i++) {
        if (island->nodes.items[i].asleep) {
            return true;
        }
    }
    return false;
}

// Takes a share of the step, keeps it if it gains, and adjusts the trust region.
static void try_step(drag_context *context, double share, step_size full_size)
{
    solver_island *island = context->island;
    double travel = share * full_size.travel;
    double prediction = predicted_cost(context, share);
    double size = remember_step(island) * share * share;
    bool had_sleepers = has_sleepers(island);
    cm_advance(island, share);
    bool by_chords = prediction < REACHABLE_SHARE * context->cost && share == 1 &&
                     full_size.turn < MAX_CHORD_TURN && island->bounds.count == 0 && !context->singular;
    bool closed = closes_on_branch(context, by_chords);
    double cost = INFINITY;
    if (closed) {
        cost = measure_pulls(context);
    }

    // A follower at a dead centre stands still to first order. If it sleeps, closing the loop undoes the
    // step.
    bool overshot = !(context->cost - cost >= LEAST_GAIN_RATIO * (context->cost - prediction));
    if (overshot && had_sleepers) {
        take_back(context);
        context->sleepless = true;
        return;
    }

    // What the linear model missed is the curvature that it lacks, and the damping stands in for that.
    // A miss as small as the closure's own error is only noise.
    if (closed && cost < context->cost / CONVERGING_COST_RATIO) {
        context->curvature = 0;
    } else if (closed && fabs(cost - prediction) > CLOSURE_NOISE * sqrt(cost)) {
        context->curvature = greater((cost - prediction) / size, context->curvature / CURVATURE_DECAY);
    }
    if (!(cost < context->cost * (1 + COST_ROUNDING))) {
        take_back(context);
        context->trust = travel / 2;
        return;
    }
    for (int i = 1; i < island->nodes.count && island->loops.fronts.count > 0; i++) {
        island->nodes.items[i].last_step = island->spare_steps.items[i];
    }

    // A step that gains far less than it promised has overshot, and the next would swing back as far.
    context->trust = overshot ? travel / 2 : greater(context->trust, 2 * travel);
    context->cost = cost;
    context->budget -= travel;
}

// How far the step moves what the hands hold, in the terms of the cost.
static double held_travel(const drag_context *context)
{
    double square = 0;
    for (int i = 0; i < context->drag->grip_count; i++) {
        const pull *hand = &context->pulls[i];
        const spatial_vector *step = &context->island->steps.items[hand->node];
        vec3d velocity = twist_velocity(step, hand->point);
        vec3d turn = spatial_angular(step);
        square += vec_dot(velocity, velocity) + hand->turn_weight * vec_dot(turn, turn);
    }
    return sqrt(square);
}

static bool is_worth_taking(const drag_context *context, step_size size, double precision)
{
    double gain = context->cost - predicted_cost(context, 1);
    return gain > LEAST_GAIN_SHARE * context->cost && size.travel >= precision && isfinite(size.travel) &&
           held_travel(context) > lesser(LEAST_FOLLOWING, LEAST_LEVERAGE * size.travel);
}

bool cm_approach(cm_manager *manager, solver_island *island, const cm_drag *drag, closure_error start,
                 double precision)
{
    drag_context context = {.manager = manager,
                            .island = island,
                            .drag = drag,
                            .trust = INFINITY,
                            .tolerance = CLOSED,
                            .budget = INFINITY};
    if (start.worst < NEARLY_CLOSED) {
        context.tolerance = greater(start.worst, CLOSED);
    }
    context.cost = measure_pulls(&context);
    int most_steps = MAX_STEPS;
    if (drag->max_travel > 0) {
        context.budget = drag->max_travel;
        most_steps = drag->stop_count > 0 ? MAX_STEPS_AMONG_STOPS : MAX_LIMITED_STEPS;
    }
    for (int step = 0; step < most_steps && context.cost > REACHED * REACHED; step++) {
        if (context.budget < REACHED) {
            return false;
        }
        bool bounded = find_step(&context);
        step_size size = cm_measure_steps(island);
        if (!bounded || !is_worth_taking(&context, size, precision)) {
            return true;
        }
        double share = lesser(lesser(context.trust, context.budget) / size.travel, 1);
        if (share * size.turn > MAX_STEP_TURN) {
            share = MAX_STEP_TURN / size.turn;
        }
        try_step(&context, share, size);
        if (context.trust < LEAST_TRUST_SHARE * island->scale) {
            return true;
        }
    }
    return context.cost <= REACHED * REACHED;
}
