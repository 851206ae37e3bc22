#include <fcl/broadphase/broadphase_dynamic_AABB_tree.h>

#include <fcl/narrowphase/collision.h>
#include <fcl/narrowphase/distance.h>

#include "fcl_tree.h"

struct fcl_peer {
    std::vector<std::unique_ptr<fcl::CollisionObjectd>> objects;
    fcl::DynamicAABBTreeCollisionManagerd broad_phase;
};

namespace
{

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
