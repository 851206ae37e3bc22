#include <fcl/broadphase/broadphase_dynamic_AABB_tree.h>
#include <fcl/geometry/bvh/BVH_model.h>
#include <fcl/narrowphase/collision.h>
#include <fcl/narrowphase/distance.h>

#include <memory>
#include <vector>

extern "C" {
#include "peers.h"
}

struct fcl_peer {
    std::vector<std::unique_ptr<fcl::CollisionObjectd>> objects;
    fcl::DynamicAABBTreeCollisionManagerd broad_phase;
};

namespace
{

std::shared_ptr<fcl::CollisionGeometryd> tree_of(const mesh &outer)
{
    std::vector<fcl::Vector3d> points;
    std::vector<fcl::Triangle> triangles;
    points.reserve(outer.vertices.count);
    triangles.reserve(outer.triangles.count);
    for (const mesh_vertex *at = outer.vertices.items; at < outer.vertices.items + outer.vertices.count;
         at++) {
        points.emplace_back(at->position.x, at->position.y, at->position.z);
    }
    for (const mesh_triangle *at = outer.triangles.items; at < outer.triangles.items + outer.triangles.count;
         at++) {
        triangles.emplace_back(at->corners[0], at->corners[1], at->corners[2]);
    }
    auto tree = std::make_shared<fcl::BVHModel<fcl::OBBRSSd>>();
    tree->beginModel();
    tree->addSubModel(points, triangles);
    tree->endModel();
    return tree;
}

bool collide_pair(fcl::CollisionObjectd *a, fcl::CollisionObjectd *b, void * /*context*/)
{
    fcl::CollisionResultd result;
    if (a != b) {
        fcl::collide(a, b, fcl::CollisionRequestd(), result);
    }
    return false;
}

bool measure_pair(fcl::CollisionObjectd *a, fcl::CollisionObjectd *b, void *context, double &least)
{
    auto *result = static_cast<fcl::DistanceResultd *>(context);
    if (a != b) {
        fcl::distance(a, b, fcl::DistanceRequestd(true), *result);
    }
    least = result->min_distance;
    return least <= 0;
}

} // namespace

fcl_peer *fcl_peer_create(const assembly *whole)
{
    auto *peer = new fcl_peer;
    std::vector<std::shared_ptr<fcl::CollisionGeometryd>> trees(whole->shapes.count);
    for (int i = 0; i < whole->shapes.count; i++) {
        trees[i] = tree_of(whole->shapes.items[i].mesh);
    }
    for (int i = 0; i < whole->parts.count; i++) {
        peer->objects.push_back(std::make_unique<fcl::CollisionObjectd>(trees[whole->parts.items[i].shape]));
        peer->broad_phase.registerObject(peer->objects.back().get());
    }
    peer->broad_phase.setup();
    return peer;
}

void fcl_peer_destroy(fcl_peer *peer)
{
    delete peer;
}

double fcl_peer_query(fcl_peer *peer, const pose3d *poses, int part)
{
    for (size_t i = 0; i < peer->objects.size(); i++) {
        const pose3d &pose = poses[i];
        peer->objects[i]->setTransform(
            fcl::Quaterniond(pose.rotation.w, pose.rotation.x, pose.rotation.y, pose.rotation.z),
            {pose.position.x, pose.position.y, pose.position.z});
        peer->objects[i]->computeAABB();
    }
    peer->broad_phase.update();
    fcl::DistanceResultd nearest;
    peer->broad_phase.collide(peer->objects[part].get(), nullptr, collide_pair);
    peer->broad_phase.distance(peer->objects[part].get(), &nearest, measure_pair);
    return nearest.min_distance;
}
