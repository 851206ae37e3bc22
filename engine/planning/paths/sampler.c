// A tree of compliant motions, for the hard cases. Each branch is one pull, in which the part slides along
// what it meets and keeps some of its momentum. That follows a bent rod or a thread, and funnels the part
// into narrow passages which blind steps miss. Pulls start where the search has been least, and it gives up
// when they stop reaching anywhere new. The random generator is seeded, so the result repeats.

#include "planning/paths/coverage.h"
#include "planning/paths/slider.h"

// The odds of each choice that makes a pull.
#define ODDS_OF_LANDMARK_GRID 0.7 // rather than the configuration's, for its start
#define ODDS_OF_GOAL 0.7          // rather than a steady push
#define ODDS_OF_LANDMARK_GRIP 0.7 // if it starts from that landmark's grid
#define ODDS_OF_AIMING 0.5        // the goal past a vertex of an obstacle
#define ODDS_OF_GOING_ON 0.3      // with a steady push the way that the part came
#define ODDS_OF_EARLY_EXIT 0.3    // of trying to leave after a stride that touches nothing

// As shares of the figure's size.
#define GOAL_RANGE 5
#define AIM_SCATTER 0.2

// A grip lies between the part's centroid and a vertex, or up to this far along that line.
#define FARTHEST_GRIP 1.3

// How much the last stride counts toward the next, when the pull counts 1.
#define USUAL_INERTIA 1
#define MOST_INERTIA 4 // of a steady push

// A stride stalls if it makes less than this share of its length.
#define STALLING_SHARE 0.15

// For each cell that it has reached, and for a few more, the search may spend this share of its budget on
// pulls that reach nothing new. The share for smoothing is of what the search has taken.
#define PATIENCE_SHARE 0.001
#define SMOOTHING_SHARE 0.5

enum {
    MOST_STRIDES = 400,
    MOST_STALLS = 2,        // in a row
    MOST_STALE_STRIDES = 8, // in a row
    EARLY_STRIDES = 20,     // after these, a new configuration is stale unless a landmark is somewhere new

    EXTRA_CELLS = 3,
    LEAST_PATIENCE = 200000, // in work
    LEAST_IDLE_PULLS = 2,    // for each cell, and for one more
    LEAST_SMOOTHING = 500000,
    WAYPOINT_WORK = 100
};

typedef struct sampler {
    part_mover *mover;
    slider hand;
    coverage map;
    waypoint_list tree;
    ARRAY(twist) headings; // by waypoint: the unit stride that led to it
    pose_list *path;
} sampler;

// Either a grip is drawn toward a goal, or the part is pushed steadily in its own frame.
typedef struct pull {
    int start; // a waypoint
    double inertia;
    bool has_goal;
    vec3d grip; // in the figure's frame
    vec3d goal;
    twist push;
} pull;

typedef enum pull_result {
    PULL_IDLE,
    PULL_DISCOVERED,
    PULL_ESCAPED
} pull_result;

static int64_t work_done(const sampler *search)
{
    return collision_work(search->mover->world) + search->hand.work +
           (int64_t)WAYPOINT_WORK * search->tree.count;
}

static bool chance(sampler *search, double odds)
{
    return random_between(&search->mover->generator, 0, 1) < odds;
}

// Meshes have most vertices at their holes and other details, so a pull that is aimed at one finds a small
// opening far sooner than a blind one.
static vec3d choose_goal(sampler *search, vec3d from)
{
    part_mover *mover = search->mover;
    random_generator *generator = &mover->generator;
    double size = search->hand.figure.size;
    if (mover->stoppers.count == 0 || !chance(search, ODDS_OF_AIMING)) {
        return vec_add(from, random_vector(generator, GOAL_RANGE * size));
    }
    int part = mover->stoppers.items[random_below(generator, mover->stoppers.count)];
    const mesh *surface = &part_shape(planning_assembly(mover->planning), part)->mesh;
    vec3d vertex = surface->vertices.items[random_below(generator, surface->vertices.count)].position;
    vec3d target = pose_apply(collision_pose(mover->world, part), vertex);
    target = vec_add(target, random_vector(generator, AIM_SCATTER * size));
    return vec_add_scaled(target, vec_unit(vec_sub(target, from)), GOAL_RANGE * size);
}

// Cubing makes one or two components lead, as they do in the motions that hardware has.
static twist random_push(random_generator *generator)
{
    twist push;
    for (int i = 0; i < TWIST_SIZE; i++) {
        double component = random_between(generator, -1, 1);
        push.at[i] = component * component * component;
    }
    return push;
}

static pull choose_pull(sampler *search)
{
    const mover_figure *figure = &search->hand.figure;
    random_generator *generator = &search->mover->generator;
    int grid = CONFIGURATION_GRID;
    if (chance(search, ODDS_OF_LANDMARK_GRID)) {
        grid = random_below(generator, LANDMARK_COUNT);
    }
    pull plan = {.start = coverage_choose(&search->map, grid), .inertia = USUAL_INERTIA};
    plan.has_goal = chance(search, ODDS_OF_GOAL);
    if (!plan.has_goal) {
        plan.inertia = random_between(generator, USUAL_INERTIA, MOST_INERTIA);
        plan.push = search->headings.items[plan.start];
        if (plan.start == 0 || !chance(search, ODDS_OF_GOING_ON)) {
            plan.push = random_push(generator);
        }
        return plan;
    }
    if (grid != CONFIGURATION_GRID && chance(search, ODDS_OF_LANDMARK_GRIP)) {
        plan.grip = figure->landmarks[grid];
    } else {
        vec3d vertex = figure->points.items[random_below(generator, figure->points.count)];
        plan.grip = vec_scale(vertex, random_between(generator, 0, FARTHEST_GRIP));
    }
    pose3d frame = pose_mul(search->tree.items[plan.start].motion, figure->frame);
    plan.goal = choose_goal(search, pose_apply(frame, plan.grip));
    return plan;
}

// Of unit length. A round part is never spun, which in a tight fit is the dearest motion to test.
static twist force_of(const slider *hand, const pull *plan)
{
    twist force = plan->push;
    if (plan->has_goal) {
        vec3d goal = pose_unapply(slider_frame(hand), plan->goal);
        force = slider_twist_of_force(hand, plan->grip, vec_sub(goal, plan->grip));
    }
    if (hand->figure.round_axis >= 0) {
        force.at[3 + hand->figure.round_axis] = 0;
    }
    return twist_with_length(force, 1);
}

// Adds where the slider is to the tree.
static novelty add_waypoint(sampler *search, int parent, twist heading)
{
    int depth = parent < 0 ? 0 : search->tree.items[parent].depth + 1;
    int index = PUSH(search->tree, (waypoint){search->hand.motion, parent, depth, -1});
    PUSH(search->headings, heading);
    return coverage_add(&search->map, index, search->hand.motion);
}

// Tries to leave in a straight line from the newest waypoint, and completes the path if it can.
static bool try_exit(sampler *search, vec3d direction)
{
    pose3d motion = LAST(search->tree).motion;
    pose3d exit = mover_exit(search->mover, motion, direction);
    if (mover_travel(search->mover, motion, exit, true) < 1) {
        return false;
    }
    waypoints_append_branch(search->path, &search->tree, search->tree.count - 1);
    PUSH(*search->path, pose_mul(exit, motion));
    return true;
}

static bool try_exit_ahead(sampler *search)
{
    const double *heading = LAST(search->headings).at;
    vec3d direction =
        quat_rotate(slider_frame(&search->hand).rotation, vec(heading[0], heading[1], heading[2]));
    return try_exit(search, vec_unit_or(direction, vec_axis(0)));
}

// Along one of the part's own directions, as it now lies.
static bool try_exit_aside(sampler *search)
{
    const direction_list *directions = &search->mover->directions;
    int index = random_below(&search->mover->generator, lesser_int(directions->count, PRINCIPAL_DIRECTIONS));
    return try_exit(search, quat_rotate(search->hand.motion.rotation, directions->items[index]));
}

// Grows one branch, until the part stalls or keeps to where it has been. The heading is kept in the part's
// own frame, in which a screw motion is constant.
static pull_result run_pull(sampler *search, const pull *plan)
{
    slider *hand = &search->hand;
    slider_place(hand, search->tree.items[plan->start].motion);
    pull_result result = PULL_IDLE;
    twist heading = {0};
    int stalls = 0;
    int stale_strides = 0;
    for (int i = 0; i < MOST_STRIDES && stalls < MOST_STALLS && stale_strides < MOST_STALE_STRIDES &&
                    work_done(search) < search->mover->work_limit;
         i++) {
        twist force = force_of(hand, plan);
        twist stride = slider_stride(hand, twist_add_scaled(force, heading, plan->inertia));
        if (twist_length(stride) == 0) {
            break;
        }
        heading = twist_with_length(stride, 1);
        bool is_stalled =
            twist_length(stride) < STALLING_SHARE * hand->stride || twist_dot(&force, &heading) < 0;
        stalls = is_stalled ? stalls + 1 : 0;
        novelty news = add_waypoint(search, i == 0 ? plan->start : search->tree.count - 1, heading);
        stale_strides++;
        if (news == NOVELTY_NONE) {
            continue;
        }
        result = PULL_DISCOVERED;
        if (news == NOVELTY_OF_PLACE || i < EARLY_STRIDES) {
            stale_strides = 0;
        }
        if (hand->contacts.count == 0 && chance(search, ODDS_OF_EARLY_EXIT) && try_exit_ahead(search)) {
            return PULL_ESCAPED;
        }
    }
    if (result == PULL_DISCOVERED && (try_exit_ahead(search) || try_exit_aside(search))) {
        return PULL_ESCAPED;
    }
    return result;
}

// The more room a part has shown, the longer an opening may take to find. Both pulls and work are counted,
// since the work in a pull varies a hundredfold with the meshes.
static bool has_stagnated(const sampler *search, int idle_pulls, int64_t idle_work, int64_t budget)
{
    int cell_count = search->map.grids[CONFIGURATION_GRID].cells.count;
    double patience = LEAST_PATIENCE + (cell_count + EXTRA_CELLS) * PATIENCE_SHARE * (double)budget;
    return idle_pulls >= LEAST_IDLE_PULLS * (cell_count + 1) && (double)idle_work > patience;
}

static bool grow_tree(sampler *search)
{
    int64_t last_discovery = work_done(search);
    int64_t budget = search->mover->work_limit - last_discovery;
    int idle_pulls = 0;
    while (work_done(search) < search->mover->work_limit && mover_has_time(search->mover) &&
           !has_stagnated(search, idle_pulls, work_done(search) - last_discovery, budget)) {
        pull plan = choose_pull(search);
        pull_result result = run_pull(search, &plan);
        if (result == PULL_ESCAPED) {
            return true;
        }
        idle_pulls++;
        if (result == PULL_DISCOVERED) {
            idle_pulls = 0;
            last_discovery = work_done(search);
        }
    }
    return false;
}

bool mover_search_by_sampling(part_mover *mover, pose_list *path)
{
    sampler search = {.mover = mover, .hand = slider_create(mover), .path = path};
    search.map = (coverage){.figure = &search.hand.figure, .generator = &mover->generator};
    int first = path->count - 1;
    int64_t earlier_work = work_done(&search);
    slider_place(&search.hand, LAST(*path));
    add_waypoint(&search, -1, (twist){0});
    bool is_found = grow_tree(&search);
    if (is_found) {
        double search_work = (double)(work_done(&search) - earlier_work);
        mover_smooth(mover, path, first, LEAST_SMOOTHING + (int64_t)(SMOOTHING_SHARE * search_work));
    }
    slider_free(&search.hand);
    coverage_free(&search.map);
    free(search.tree.items);
    free(search.headings.items);
    return is_found;
}
