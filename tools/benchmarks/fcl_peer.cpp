#include <fcl/broadphase/broadphase_dynamic_AABB_tree.h>

#include <fcl/narrowphase/detail/traversal/collision_node.h>
#include <fcl/narrowphase/detail/traversal/distance/mesh_distance_traversal_node.h>

#include <fcl/narrowphase/distance.h>

#include "fcl_tree.h"

#include <ctime>
#include <unordered_set>

struct fcl_peer {
    std::vector<std::unique_ptr<fcl::CollisionObjectd>> objects;
    std::vector<pose3d> poses;
    fcl::DynamicAABBTreeCollisionManagerd broad_phase;
};

namespace
{

struct gap_context {
    std::unordered_set<const fcl::CollisionObjectd *> left_out;
    const fcl::CollisionObjectd *held = nullptr;
    double error = 0;
    fcl::DistanceResultd result;
};

const fcl::BVHModel<fcl::OBBRSSd> &tree_in(const fcl::CollisionObjectd *object)
{
    return dynamic_cast<const fcl::BVHModel<fcl::OBBRSSd> &>(*object->collisionGeometry());
}

// fcl::distance does not pass a request's errors on to the traversal, so that is set up here. It stops where
// both errors allow, and the relative one is made too large to matter.
bool measure_pair(fcl::CollisionObjectd *a, fcl::CollisionObjectd *b, void *context, double &least)
{
    auto *search = static_cast<gap_context *>(context);
    if (search->left_out.count(a == search->held ? b : a) == 0) {
        fcl::detail::MeshDistanceTraversalNodeOBBRSS<double> node;
        fcl::detail::initialize(node, tree_in(a), a->getTransform(), tree_in(b), b->getTransform(),
                                fcl::DistanceRequestd(true), search->result);
        node.abs_err = search->error;
        node.rel_err = 1e9;
        fcl::detail::distance(&node);
    }
    least = search->result.min_distance;
    return least <= 0;
}

void place(fcl_peer *peer, size_t part, const pose3d &pose)
{
    peer->poses[part] = pose;
    peer->objects[part]->setTransform(
        fcl::Quaterniond(pose.rotation.w, pose.rotation.x, pose.rotation.y, pose.rotation.z),
        {pose.position.x, pose.position.y, pose.position.z});
    peer->objects[part]->computeAABB();
    peer->broad_phase.update(peer->objects[part].get());
}

} // namespace

fcl_peer *fcl_peer_create(const cad_assembly *assembly)
{
    auto *peer = new fcl_peer;
    std::vector<std::shared_ptr<fcl::CollisionGeometryd>> trees(assembly->shapes.count);
    for (int i = 0; i < assembly->shapes.count; i++) {
        trees[i] = tree_of(assembly->shapes.items[i].mesh);
    }
    for (int i = 0; i < assembly->parts.count; i++) {
        peer->objects.push_back(
            std::make_unique<fcl::CollisionObjectd>(trees[assembly->parts.items[i].shape]));
        peer->broad_phase.registerObject(peer->objects.back().get());
    }
    peer->broad_phase.setup();
    peer->poses.resize(peer->objects.size());
    for (size_t i = 0; i < peer->objects.size(); i++) {
        place(peer, i, assembly->parts.items[i].design);
    }
    return peer;
}

void fcl_peer_destroy(fcl_peer *peer)
{
    delete peer;
}

double fcl_peer_gap(fcl_peer *peer, const gap_question *question)
{
    for (size_t i = 0; i < peer->objects.size(); i++) {
        if (!pose_equal(peer->poses[i], question->poses[i])) {
            place(peer, i, question->poses[i]);
        }
    }
    gap_context search;
    search.error = question->error;
    search.result.min_distance = question->range;
    for (const int_list *parts : {question->held, question->ignored}) {
        for (int i = 0; i < parts->count; i++) {
            search.left_out.insert(peer->objects[parts->items[i]].get());
        }
    }
    for (int i = 0; i < question->held->count; i++) {
        fcl::CollisionObjectd *held = peer->objects[question->held->items[i]].get();
        search.held = held;
        peer->broad_phase.distance(held, &search, measure_pair);
    }
    return search.result.min_distance;
}

// FCL has no query for a point, so it is given a sphere of no size.
nearest_times fcl_peer_nearest(const mesh *surface, const vec3d *points, int count, double *out_distances)
{
    std::clock_t start = std::clock();
    std::shared_ptr<fcl::CollisionGeometryd> tree = tree_of(*surface);
    std::clock_t middle = std::clock();
    const fcl::Sphered point(0);
    const fcl::Transform3d origin = fcl::Transform3d::Identity();
    for (int i = 0; i < count; i++) {
        fcl::Transform3d place(Eigen::Translation3d(points[i].x, points[i].y, points[i].z));
        fcl::DistanceResultd result;
        out_distances[i] =
            fcl::distance(tree.get(), origin, &point, place, fcl::DistanceRequestd(true), result);
    }
    return {static_cast<double>(middle - start) / CLOCKS_PER_SEC,
            static_cast<double>(std::clock() - middle) / CLOCKS_PER_SEC};
}
