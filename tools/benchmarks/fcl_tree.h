// FCL's usual tree of a mesh, for the peers. C++ only.

#pragma once

#include <fcl/geometry/bvh/BVH_model.h>

#include <memory>
#include <vector>

extern "C" {
#include "peers.h"
}

inline std::shared_ptr<fcl::CollisionGeometryd> tree_of(const mesh &outer)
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
