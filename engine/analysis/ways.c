// The ways out for one part or subassembly, each with the parts that it needs gone. The cheapest searches
// come first.

#include "analysis/mover.h"

#include <string.h>

// Of the contact world's work, on the machine that docs/speed.md names.
#define WORK_IN_A_SECOND 1e8

// A way down is taken only if it is much shorter.
#define DOWNWARD_PENALTY 4.0

enum {
    WAYS_TO_THIN = 2
};

const char *const way_kind_names[WAY_KIND_COUNT] = {"straight", "dog-leg", "sampled"};

typedef struct hunt {
    mover moving;
    const fitter_scene *scene;
    int part_count;
    node_ways found;
    int_list tied;   // parts that a thread or a joint holds it to, which must go whatever the path
    pose_list start; // the path so far: nothing, or out of its thread
    bool *gone;      // by part
    int64_t work;
} hunt;

static void free_way(removal_way *way)
{
    free(way->blockers.items);
    free(way->path.items);
}

void node_ways_free(node_ways *ways)
{
    for (int i = 0; i < ways->ways.count; i++) {
        free_way(&ways->ways.items[i]);
    }
    free(ways->ways.items);
    free(ways->obstacles.items);
    *ways = (node_ways){0};
}

static bool can_go(const hunt *job, int part)
{
    return workshop_has(job->moving.shop, part) && !job->scene->start.fixed[part] &&
           list_find(&job->moving.parts, part) < 0;
}

// Takes away the listed parts, or given NULL all that can go, and brings back the others.
static void take_away(hunt *job, const int_list *parts)
{
    for (int part = 0; part < job->part_count; part++) {
        bool gone =
            can_go(job, part) && (!parts || list_find(parts, part) >= 0 || list_find(&job->tied, part) >= 0);
        if (gone != job->gone[part]) {
            collision_set_present(job->moving.world, part, !gone);
        }
        job->gone[part] = gone;
    }
}

static bool includes(const int_list *all, const int_list *some)
{
    bool has = true;
    for (int i = 0; i < some->count && has; i++) {
        has = list_find(all, some->items[i]) >= 0;
    }
    return has;
}

// Its blockers are those of the parts taken away that the path really meets. Takes over the path.
static const removal_way *add_way(hunt *job, pose_list path, way_kind kind)
{
    removal_way way = {
        .node = job->moving.node, .kind = kind, .path = path, .unscrews = job->start.count > 1};
    list_assign(&way.blockers, job->tied.items, job->tied.count);
    for (int part = 0; part < job->part_count; part++) {
        if (job->gone[part]) {
            collision_set_present(job->moving.world, part, true);
        }
    }
    for (int leg = 1; leg < path.count && memchr(job->gone, true, (size_t)job->part_count); leg++) {
        mover_place(&job->moving, path.items[leg - 1]);
        collision_list_met(job->moving.world,
                           (shape_cast){&job->moving.parts, pose_motion(path.items[leg - 1], path.items[leg]),
                                        job->gone, true},
                           &way.blockers);
    }
    for (int part = 0; part < job->part_count; part++) {
        if (job->gone[part]) {
            collision_set_present(job->moving.world, part, false);
        }
    }
    list_sort(&way.blockers);
    int place = PUSH(job->found.ways, way);
    for (removal_way *ways = job->found.ways.items;
         place > 0 && ways[place - 1].blockers.count > way.blockers.count; place--) {
        ways[place] = ways[place - 1];
        ways[place - 1] = way;
    }
    return &job->found.ways.items[place];
}

static bool begin_path(hunt *job, pose_list *out_path)
{
    *out_path = (pose_list){memory_copy(job->start.items, (size_t)job->start.count, sizeof(pose3d)),
                            job->start.count, job->start.count};
    return job->start.count == 1 || mover_travel(&job->moving, pose_identity(), LAST(job->start), true) == 1;
}

static double cost_of(const hunt *job, vec3d direction)
{
    return vec_length(mover_exit(&job->moving, LAST(job->start), direction).position) *
           (vec_at(direction, job->scene->up_axis) < -0.5 ? DOWNWARD_PENALTY : 1);
}

// Shortest first. With `all`, it goes on after the first that is clear.
static bool add_straight_ways(hunt *job, bool all)
{
    mover *moving = &job->moving;
    bool found = false;
    bool *tried = NEW(bool, moving->directions.count);
    for (int round = 0; round < moving->directions.count && (all || !found); round++) {
        int best = -1;
        for (int i = 0; i < moving->directions.count; i++) {
            best = !tried[i] && (best < 0 || cost_of(job, moving->directions.items[i]) <
                                                 cost_of(job, moving->directions.items[best]))
                       ? i
                       : best;
        }
        tried[best] = true;
        pose_list path;
        pose3d exit = mover_exit(moving, LAST(job->start), moving->directions.items[best]);
        if (begin_path(job, &path) && mover_travel(moving, LAST(path), exit, true) == 1) {
            PUSH(path, pose_mul(exit, LAST(job->start)));
            add_way(job, path, STRAIGHT_WAY);
            found = true;
        } else {
            free(path.items);
        }
    }
    free(tried);
    return found;
}

static void allow(hunt *job, double share)
{
    job->moving.work_limit = collision_work(job->moving.world) + (int64_t)(share * (double)job->work);
}

// Searches among the parts that are not gone, with shares of the effort for turns and dog-legs and for
// sampling.
static search_result search(hunt *job, double lattice_share, double sampling_share)
{
    pose_list path;
    allow(job, lattice_share);
    search_result result = begin_path(job, &path) ? search_lattice(&job->moving, &path) : CONFINED;
    allow(job, sampling_share);
    bool sampled = result == STILL_OPEN && search_by_sampling(&job->moving, &path);
    if (result == FOUND_A_WAY || sampled) {
        add_way(job, path,
                sampled                              ? SAMPLED_WAY
                : path.count == job->start.count + 1 ? STRAIGHT_WAY
                                                     : DOG_LEG_WAY);
        return FOUND_A_WAY;
    }
    free(path.items);
    return result;
}

static bool is_known(const hunt *job, const int_list *gone)
{
    bool known = false;
    for (int i = 0; i < job->found.ways.count; i++) {
        known |= includes(gone, &job->found.ways.items[i].blockers);
    }
    return known;
}

// Tries to do without each of a way's blockers in turn.
static void thin(hunt *job, const int_list *blockers, int64_t work_limit)
{
    int_list gone = {0};
    list_assign(&gone, blockers->items, blockers->count);
    for (int i = gone.count - 1;
         i >= 0 && gone.count > job->tied.count + 1 && collision_work(job->moving.world) < work_limit; i--) {
        int spared = gone.items[i];
        gone.items[i] = gone.items[--gone.count];
        take_away(job, &gone);
        if (list_find(&job->tied, spared) >= 0 ||
            (!is_known(job, &gone) && search(job, 0.05, 0) != FOUND_A_WAY)) {
            PUSH(gone, spared);
        }
    }
    free(gone.items);
}

// What pins a part is often all that must go, though no straight way shows it.
static void try_without_pins(hunt *job)
{
    const workshop *shop = job->moving.shop;
    int_list pins = {0};
    list_assign(&pins, job->tied.items, job->tied.count);
    for (int i = 0; i < 2 * shop->mates.count; i++) {
        const sim_mate *mate = &shop->mates.items[i / 2];
        if (mate->joint == NOT_A_JOINT && mate->type == CM_CONCENTRIC &&
            list_find(&job->moving.parts, mate->parts[i % 2]) >= 0 && can_go(job, mate->parts[1 - i % 2])) {
            list_include(&pins, mate->parts[1 - i % 2]);
        }
    }
    take_away(job, &pins);
    if (pins.count > job->tied.count && !is_known(job, &pins)) {
        search(job, 0.1, 0.1);
    }
    free(pins.items);
}

static void hunt_ways(hunt *job)
{
    take_away(job, &job->tied);
    if (add_straight_ways(job, false) || search(job, 0.1, 0.3) == FOUND_A_WAY) {
        return;
    }
    take_away(job, NULL);
    add_straight_ways(job, true);
    try_without_pins(job);
    if (job->found.ways.count == 0) {
        take_away(job, NULL);
        job->moving.obstacles.count = 0;
        job->found.trapped = is_sealed_in(&job->moving, job->gone) || search(job, 0.1, 0.6) == CONFINED;
    }
    int64_t work_limit = collision_work(job->moving.world) + job->work / 3;
    for (int i = 0; i < job->found.ways.count && i < WAYS_TO_THIN; i++) {
        thin(job, (int_list[]){job->found.ways.items[i].blockers}, work_limit);
    }
}

// A nut goes off the nearer end, and a bolt the way that its head faces.
static void unscrew(hunt *job, const sim_mate *thread)
{
    const workshop *shop = job->moving.shop;
    int part = thread->parts[0];
    vec3d away = vec_sub(job->moving.centre,
                         box_centre(scene_box(job->scene, &job->scene->start, thread->parts[1], 1)));
    double side = scene_fastener(job->scene, &job->scene->start, part)->kind == NUT_FASTENER &&
                          vec_dot(away, thread->direction) < 0
                      ? -1
                      : 1;
    PUSH(job->start, pose_at(vec_scale(thread->direction, side * shop->threads_left[part])));
}

// Returns false if it is tied to something that cannot go.
static bool find_ties(hunt *job)
{
    const workshop *shop = job->moving.shop;
    const assembly_node *own = &job->scene->assembly.nodes.items[job->moving.node];
    for (const sim_mate *mate = shop->mates.items; mate < shop->mates.items + shop->mates.count; mate++) {
        int side = node_has_part(own, mate->parts[1]);
        if (mate->joint == NOT_A_JOINT || node_has_part(own, mate->parts[0]) == side) {
            continue;
        }
        if (mate->joint == THREAD_JOINT && side == 0 && own->is_part) {
            unscrew(job, mate);
        } else {
            list_include(can_go(job, mate->parts[1 - side]) ? &job->tied : &job->moving.obstacles,
                         mate->parts[1 - side]);
        }
    }
    return job->moving.obstacles.count == 0;
}

node_ways find_ways(const planner *plans, int node)
{
    const fitter_scene *scene = plans->shop->scene;
    int count = scene->assembly.parts.count;
    hunt job = {mover_create(plans->shop, node, plans->seed),
                scene,
                count,
                .found.known = true,
                .gone = NEW(bool, count),
                .work = (int64_t)(plans->effort * WORK_IN_A_SECOND)};
    PUSH(job.start, pose_identity());
    job.found.trapped = !find_ties(&job);
    if (!job.found.trapped) {
        hunt_ways(&job);
    }
    list_sort(&job.moving.obstacles);
    list_assign(&job.found.obstacles, job.moving.obstacles.items, job.moving.obstacles.count);
    mover_free(&job.moving);
    free(job.tied.items);
    free(job.start.items);
    free(job.gone);
    return job.found;
}
