// How an island gives way to forces. Branches fold into their parents one joint coordinate at a time, as
// in the articulated-body method, and what is left is the loop subgraph's to solve.

#include "fronts.h"

#include <assert.h>
#include <string.h>

// A node's turn costs as much as moving a point this share of its radius out.
#define GYRATION 0.5

// Adds the cost of moving a point, and of turning.
static void add_point_metric(spatial_vector metric[6], vec3d point, double weight, double turn_weight)
{
    vec3d p = vec_scale(point, weight);
    double turn_inertia = turn_weight + vec_dot(p, point);
    spatial_vector point_metric[6] = {
        {{weight, 0, 0, 0, p.z, -p.y}},
        {{0, weight, 0, -p.z, 0, p.x}},
        {{0, 0, weight, p.y, -p.x, 0}},
        {{0, -p.z, p.y, turn_inertia - p.x * point.x, -p.x * point.y, -p.x * point.z}},
        {{p.z, 0, -p.x, -p.x * point.y, turn_inertia - p.y * point.y, -p.y * point.z}},
        {{-p.y, p.x, 0, -p.x * point.z, -p.y * point.z, turn_inertia - p.z * point.z}},
    };
    for (int i = 0; i < 6; i++) {
        spatial_add_scaled(&metric[i], &point_metric[i], 1);
    }
}

static double turn_weight_of(const island_node *node)
{
    return GYRATION * GYRATION * node->radius * node->radius;
}

spatial_vector cm_inertia(const solver_island *island, damping weights, const island_node *node,
                          const spatial_vector *local_twist)
{
    return wrench_through(
        node->centre, vec_scale(spatial_linear(local_twist), weights.slide),
        vec_scale(spatial_angular(local_twist), weights.turn * turn_weight_of(node) / island->scale));
}

static void place_node(island_node *node, double scale)
{
    pose3d pose = pose_mul(node->motion, node->start);
    mat3d rotation = mat_from_quat(pose.rotation);
    vec3d anchor = vec_add(mat_apply(&rotation, node->link.anchor), pose.position);
    node->centre = vec_add(mat_apply(&rotation, node->own_centre), pose.position);
    node->first_free = node->asleep ? 6 : node->link.lock_count;
    for (int i = node->front < 0 ? node->first_free : 0; i < 6; i++) {
        spatial_vector direction = spatial_rotated(&rotation, &node->link.basis[i]);
        node->duals[i] = wrench_from_local(&direction, anchor, scale);
        if (i >= node->first_free) {
            node->axes[i] = twist_from_local(&direction, anchor, scale);
        }
    }
}

static void fold_branch(island_node *branch, island_node *parent)
{
    for (int i = branch->first_free; i < 6; i++) {
        spatial_vector coupling = spatial_combined(branch->metric, &branch->axes[i]);
        double compliance = 1 / spatial_dot(&coupling, &branch->axes[i]);
        for (int k = 0; k < 6; k++) {
            spatial_add_scaled(&branch->metric[k], &coupling, -coupling.at[k] * compliance);
        }
        branch->couplings[i] = coupling;
        branch->compliances[i] = compliance;
    }
    for (int k = 0; k < 6; k++) {
        spatial_add_scaled(&parent->metric[k], &branch->metric[k], 1);
    }
}

void cm_factor(solver_island *island, damping weights, const pull *pulls, int pull_count)
{
    island_node *nodes = island->nodes.items;
    memset(nodes[GROUND].metric, 0, sizeof nodes[GROUND].metric);
    for (int i = 1; i < island->nodes.count; i++) {
        place_node(&nodes[i], island->scale);
        memset(nodes[i].metric, 0, sizeof nodes[i].metric);
        add_point_metric(nodes[i].metric, nodes[i].centre, weights.slide,
                         weights.turn * turn_weight_of(&nodes[i]));
    }
    for (int i = 0; i < pull_count; i++) {
        add_point_metric(nodes[pulls[i].node].metric, pulls[i].point, 1, pulls[i].turn_weight);
    }
    for (int i = island->nodes.count - 1; i > GROUND; i--) {
        if (nodes[i].front < 0) {
            assert(nodes[i].parent < i);
            fold_branch(&nodes[i], &nodes[nodes[i].parent]);
        }
    }
    *island->work += WORK_PER_FACTORED_NODE * (int64_t)island->nodes.count;
    cm_factor_fronts(island);
}

static void pass_force_up(island_node *branch, spatial_vector force, spatial_vector *parent_force)
{
    for (int i = branch->first_free; i < 6; i++) {
        branch->loads[i] = spatial_dot(&branch->axes[i], &force);
        spatial_add_scaled(&force, &branch->couplings[i], -branch->loads[i] * branch->compliances[i]);
    }
    spatial_add_scaled(parent_force, &force, 1);
}

static spatial_vector follow_parent(const island_node *branch, spatial_vector twist)
{
    for (int i = 5; i >= branch->first_free; i--) {
        double rate =
            (branch->loads[i] - spatial_dot(&branch->couplings[i], &twist)) * branch->compliances[i];
        spatial_add_scaled(&twist, &branch->axes[i], rate);
    }
    return twist;
}

void cm_respond(solver_island *island, bool mend, spatial_vector *out_twists)
{
    island_node *nodes = island->nodes.items;
    spatial_vector *forces = island->forces.items;
    for (int i = island->nodes.count - 1; i > GROUND; i--) {
        if (nodes[i].front < 0) {
            pass_force_up(&nodes[i], forces[i], &forces[nodes[i].parent]);
        }
    }
    *island->work += WORK_PER_RESPONDING_NODE * (int64_t)island->nodes.count;
    out_twists[GROUND] = (spatial_vector){0};
    cm_solve_fronts(island, mend, out_twists);
    for (int i = 1; i < island->nodes.count; i++) {
        if (nodes[i].front < 0) {
            out_twists[i] = follow_parent(&nodes[i], out_twists[nodes[i].parent]);
        }
    }
    memset(forces, 0, (size_t)island->nodes.count * sizeof *forces);
}
