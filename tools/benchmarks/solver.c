// Drags the tip of a linkage, beside SolveSpace's library. Both start each frame from the last.
//
// Fitter always solves rigid bodies in space. SolveSpace is given the smallest form that the problem has.
// Where the hinges are skew, that is two points for each hinge and five distances for each link. Where they
// are parallel, it is one point in a plane and one distance.

#include "bench.h"

#include "constraint_manager/rig.h"

#include <slvs.h>
#include <stdio.h>
#include <time.h>

#define RESIDUAL 1e-7

enum {
    FRAMES = 360,
    PEER_GROUP_FIXED = 1,
    PEER_GROUP_SOLVED = 2,
    PEER_PLANE = 3,
    PEER_FIRST_POINT = 4,
    PEER_PLANE_PARAMETERS = 7, // an origin and a quaternion
    PEER_FEWEST_FRAMES = 5
};

// The peer is slow on long linkages, and stops early once it has had this many seconds.
#define PEER_SECONDS 3.0

// Bars join hinges. The first two hinges are fixed, and the last is only the tip.
typedef struct linkage {
    ARRAY(vec3d) points;
    ARRAY(mesh_edge) bars;
    bool skew;
} linkage;

// On a busy machine the peer's long frames are interrupted more often than ours, so the wall clock would
// flatter us.
static double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static vec3d axis_at(const linkage *plan, int hinge)
{
    return plan->skew ? vec_unit(vec(0.6 * sin(2.0 * hinge), 0.6 * cos(2.0 * hinge), 1)) : vec_axis(2);
}

// An arc, well short of straight, so that the tip can go either way.
static linkage make_chain(int links, bool skew)
{
    linkage mechanism = {.skew = skew};
    PUSH(mechanism.points, vec(-50, 0, 0));
    PUSH(mechanism.points, vec(0, 0, 0));
    for (int i = 0; i < links; i++) {
        double angle = PI * (i + 0.5) / links;
        vec3d next = vec_add(LAST(mechanism.points), vec(50 * cos(angle), 50 * sin(angle), 0));
        PUSH(mechanism.points, next);
        PUSH(mechanism.bars, (mesh_edge){{i + 1, i + 2}});
    }
    return mechanism;
}

// Each loop is two rails and a rung, on the rung before.
static linkage make_ladder(int loops)
{
    linkage mechanism = {0};
    for (int i = 0; i < 2 * (loops + 1); i++) {
        int rung = i / 2;
        PUSH(mechanism.points, vec(45 * rung + 6 * (rung % 2) * (i % 2), 50 * (i % 2) + 25 * (rung % 2), 0));
        if (i >= 2) {
            PUSH(mechanism.bars, (mesh_edge){{i - 2, i}});
        }
        if (i >= 2 && i % 2) {
            PUSH(mechanism.bars, (mesh_edge){{i - 1, i}});
        }
    }
    return mechanism;
}

// A circle of 10 mm radius, at 0.7 mm a frame.
static vec3d tip_at(const linkage *plan, int frame)
{
    double angle = radians_from(4.0 * frame);
    return vec_add(LAST(plan->points), vec(10 * (cos(angle) - 1), 10 * sin(angle), 0));
}

static double time_ours(const linkage *plan)
{
    cm_manager *manager = cm_create();
    cm_object_id *owners = NEW(cm_object_id, plan->points.count);
    owners[0] = owners[1] = rig_body(manager, true);
    for (int i = 0; i < plan->bars.count; i++) {
        cm_object_id bar = rig_body(manager, false);
        for (const int *end = plan->bars.items[i].ends; end < plan->bars.items[i].ends + 2; end++) {
            if (!owners[*end].generation) {
                owners[*end] = bar;
                continue;
            }
            cm_joint_def hinge = rig_joint_def(manager, CM_REVOLUTE, owners[*end], bar,
                                               plan->points.items[*end], axis_at(plan, *end));
            rig_add_joint(manager, &hinge);
        }
    }
    cm_object_id tip = owners[plan->points.count - 1];
    timings frames = {0};
    for (int frame = 1; frame <= FRAMES; frame++) {
        double start = processor_seconds();
        rig_pull_point(manager, tip, LAST(plan->points), tip_at(plan, frame));
        PUSH(frames, processor_seconds() - start);
        insist(vec_distance(pose_apply(rig_pose(manager, tip), LAST(plan->points)), tip_at(plan, frame)) <
                   RESIDUAL,
               "Fitter's tip missed its target");
    }
    for (const mesh_edge *bar = plan->bars.items; bar < plan->bars.items + plan->bars.count; bar++) {
        vec3d ends[2] = {plan->points.items[bar->ends[0]], plan->points.items[bar->ends[1]]};
        double length = vec_distance(pose_apply(rig_pose(manager, owners[bar->ends[0]]), ends[0]),
                                     pose_apply(rig_pose(manager, owners[bar->ends[1]]), ends[1]));
        insist(fabs(length - vec_distance(ends[0], ends[1])) < RESIDUAL,
               "one of Fitter's links changed length");
    }
    double median = timings_quantile(&frames, 0.5);
    free(frames.items);
    free(owners);
    cm_destroy(manager);
    return median;
}

// Each hinge has two handles for points, of which the second is used only for a skew hinge.
static void add_peer_point(Slvs_System *peer, const linkage *plan, int hinge, int second)
{
    vec3d point = vec_add_scaled(plan->points.items[hinge], axis_at(plan, hinge), 30 * second);
    Slvs_hGroup group = hinge < 2 || hinge == plan->points.count - 1 ? PEER_GROUP_FIXED : PEER_GROUP_SOLVED;
    Slvs_hEntity handle = (Slvs_hEntity)(PEER_FIRST_POINT + 2 * hinge + second);
    Slvs_hParam x = (Slvs_hParam)peer->params + 1;
    for (Slvs_hParam axis = 0; axis < 3; axis++) {
        peer->param[peer->params++] = Slvs_MakeParam(
            x + axis, plan->skew || axis < 2 ? group : PEER_GROUP_FIXED, vec_at(point, (int)axis));
    }
    peer->entity[peer->entities++] = plan->skew ? Slvs_MakePoint3d(handle, group, x, x + 1, x + 2)
                                                : Slvs_MakePoint2d(handle, group, PEER_PLANE, x, x + 1);
}

static vec3d peer_point(const Slvs_System *peer, Slvs_hEntity handle)
{
    const Slvs_Entity *point = peer->entity;
    while (point->h != handle) {
        point++;
    }
    const Slvs_Param *x = &peer->param[point->param[0] - 1];
    return vec(x[0].val, x[1].val, x[2].val);
}

static void add_peer_distance(Slvs_System *peer, const linkage *plan, int from, int to)
{
    Slvs_hEntity ends[2] = {(Slvs_hEntity)(PEER_FIRST_POINT + from), (Slvs_hEntity)(PEER_FIRST_POINT + to)};
    double length = vec_distance(peer_point(peer, ends[0]), peer_point(peer, ends[1]));
    peer->constraint[peer->constraints] =
        Slvs_MakeConstraint((Slvs_hConstraint)peer->constraints + 1, PEER_GROUP_SOLVED, SLVS_C_PT_PT_DISTANCE,
                            plan->skew ? SLVS_FREE_IN_3D : PEER_PLANE, length, ends[0], ends[1], 0, 0);
    peer->constraints++;
}

// Parameters 1 to 7 place the plane. The tip is given to the solver as known, which spares it equations.
static Slvs_System make_peer(const linkage *plan)
{
    int tip = plan->points.count - 1;
    Slvs_System peer = {.param = NEW(Slvs_Param, PEER_PLANE_PARAMETERS + 6 * plan->points.count),
                        .entity = NEW(Slvs_Entity, 3 + 2 * plan->points.count),
                        .constraint = NEW(Slvs_Constraint, 5 * plan->bars.count)};
    for (Slvs_hParam i = 1; i <= PEER_PLANE_PARAMETERS; i++) {
        peer.param[peer.params++] = Slvs_MakeParam(i, PEER_GROUP_FIXED, i == 4);
    }
    peer.entity[peer.entities++] = Slvs_MakePoint3d(1, PEER_GROUP_FIXED, 1, 2, 3);
    peer.entity[peer.entities++] = Slvs_MakeNormal3d(2, PEER_GROUP_FIXED, 4, 5, 6, 7);
    peer.entity[peer.entities++] = Slvs_MakeWorkplane(PEER_PLANE, PEER_GROUP_FIXED, 1, 2);
    for (int hinge = 0; hinge <= tip; hinge++) {
        for (int second = 0; second <= (plan->skew && hinge < tip); second++) {
            add_peer_point(&peer, plan, hinge, second);
        }
    }
    for (const mesh_edge *bar = plan->bars.items; bar < plan->bars.items + plan->bars.count; bar++) {
        // Each point of one hinge keeps its distance from each point of the other. The tip has only one.
        int pairs = 1;
        if (plan->skew) {
            pairs = bar->ends[1] == tip ? 2 : 4;
        }
        for (int i = 0; i < pairs; i++) {
            add_peer_distance(&peer, plan, 2 * bar->ends[0] + i % 2, 2 * bar->ends[1] + i / 2);
        }
        if (pairs == 4) {
            add_peer_distance(&peer, plan, 2 * bar->ends[1], 2 * bar->ends[1] + 1);
        }
    }
    return peer;
}

static double time_peer(const linkage *plan)
{
    Slvs_System peer = make_peer(plan);
    timings frames = {0};
    double start_time = processor_seconds();
    for (int frame = 1;
         frame <= FRAMES && (frame <= PEER_FEWEST_FRAMES || processor_seconds() - start_time < PEER_SECONDS);
         frame++) {
        for (int axis = 0; axis < 3; axis++) {
            peer.param[peer.params - 3 + axis].val = vec_at(tip_at(plan, frame), axis);
        }
        double start = processor_seconds();
        Slvs_Solve(&peer, PEER_GROUP_SOLVED);
        PUSH(frames, processor_seconds() - start);
        for (const Slvs_Constraint *peer_constraint = peer.constraint;
             peer_constraint < peer.constraint + peer.constraints; peer_constraint++) {
            insist(peer.result == SLVS_RESULT_OKAY &&
                       fabs(vec_distance(peer_point(&peer, peer_constraint->ptA),
                                         peer_point(&peer, peer_constraint->ptB)) -
                            peer_constraint->valA) < RESIDUAL,
                   "SolveSpace did not converge");
        }
    }
    double median = timings_quantile(&frames, 0.5);
    free(frames.items);
    free(peer.param);
    free(peer.entity);
    free(peer.constraint);
    return median;
}

typedef struct race {
    double ours, peer;
} race;

static void print_heading(void)
{
    printf("The median frame, to a residual of %g mm.\n%-17s %12s %12s %14s %8s\n", RESIDUAL, "",
           "Fitter, us", "us a link", "SolveSpace, us", "ratio");
}

static race run_race(const char *kind, int size, linkage plan)
{
    race times = {time_ours(&plan), time_peer(&plan)};
    printf("%-12s %4d %12.1f %12.2f %14.1f %8.0f\n", kind, size, 1e6 * times.ours,
           1e6 * times.ours / plan.bars.count, 1e6 * times.peer, times.peer / times.ours);
    free(plan.points.items);
    free(plan.bars.items);
    return times;
}

void bench_solver(const char *model)
{
    (void)model;
    static const int links[] = {2, 10, 50, 100, 200};

    enum {
        OF_50 = 2,
        OF_200 = 4
    }; // places in that list

    race flat_races[COUNT_OF(links)];
    race chains[COUNT_OF(links)];
    print_heading();
    for (int i = 0; i < COUNT_OF(links); i++) {
        flat_races[i] = run_race("flat chain", links[i], make_chain(links[i], false));
    }

    // Two skew hinges reach only a surface, so the shortest chain is a flat one.
    for (int i = 1; i < COUNT_OF(links); i++) {
        chains[i] = run_race("skew chain", links[i], make_chain(links[i], true));
    }
    print_target("time is linear: a link costs at most a quarter more among 200 than among 50",
                 chains[OF_200].ours / 200 <= 1.25 * chains[OF_50].ours / 50);
    print_target("the flat chain of 50, which SolveSpace solves in a plane, is at least 200 times faster",
                 flat_races[OF_50].peer >= 200 * flat_races[OF_50].ours);
    print_target("the skew chain of 50 is at least 200 times faster",
                 chains[OF_50].peer >= 200 * chains[OF_50].ours);
    print_result("solver", chains[OF_50].ours, chains[OF_50].peer);
}

void bench_loops(const char *model)
{
    (void)model;
    static const int loops[] = {3, 10, 30, 60};

    enum {
        OF_30 = 2
    }; // a place in that list

    race ladders[COUNT_OF(loops)];
    print_heading();
    for (int i = 0; i < COUNT_OF(loops); i++) {
        ladders[i] = run_race("flat ladder", loops[i], make_ladder(loops[i]));
    }
    print_target("the ladder of 30 four-bars is at least 20 times faster",
                 ladders[OF_30].peer >= 20 * ladders[OF_30].ours);
    print_result("loops", ladders[OF_30].ours, ladders[OF_30].peer);
}
