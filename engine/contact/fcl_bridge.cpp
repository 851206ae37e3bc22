#include <fcl/geometry/bvh/BVH_model.h>
#include <fcl/math/bv/OBB.h>
#include <fcl/narrowphase/detail/primitive_shape_algorithm/triangle_distance.h>

#include <vector>

extern "C" {
#include "contact/fcl_bridge.h"
}

namespace
{

fcl::Vector3d to_fcl(vec3d v)
{
    return {v.x, v.y, v.z};
}

vec3d from_fcl(const fcl::Vector3d &v)
{
    return vec(v.x(), v.y(), v.z());
}

// FCL throws only when out of memory, which ends the program here as it does elsewhere.
void build(const triangle *triangles, int count, tree_node *out_nodes) noexcept
{
    fcl::BVHModel<fcl::OBBd> model;
    model.beginModel(count, 3 * count);
    for (int i = 0; i < count; i++) {
        model.addTriangle(to_fcl(triangles[i].corners[0]), to_fcl(triangles[i].corners[1]),
                          to_fcl(triangles[i].corners[2]));
    }
    model.endModel();
    for (int i = 0; i < model.getNumBVs(); i++) {
        const fcl::BVNode<fcl::OBBd> &node = model.getBV(i);
        oriented_box box = {
            {from_fcl(node.bv.axis.col(0)), from_fcl(node.bv.axis.col(1)), from_fcl(node.bv.axis.col(2))},
            from_fcl(node.bv.To),
            from_fcl(node.bv.extent)};
        out_nodes[i] = node.isLeaf() ? tree_node{box, {-1, -1}, node.primitiveId(), -1}
                                     : tree_node{box, {node.leftChild(), node.rightChild()}, -1, -1};
    }
}

} // namespace

void fcl_build_tree(const triangle *triangles, int count, tree_node *out_nodes)
{
    build(triangles, count, out_nodes);
}

double fcl_triangle_distance(const triangle *a, const triangle *b, vec3d out_nearest[2])
{
    const fcl::Vector3d first[3] = {to_fcl(a->corners[0]), to_fcl(a->corners[1]), to_fcl(a->corners[2])};
    const fcl::Vector3d second[3] = {to_fcl(b->corners[0]), to_fcl(b->corners[1]), to_fcl(b->corners[2])};
    fcl::Vector3d nearest[2];
    double distance =
        fcl::detail::TriangleDistance<double>::triDistance(first, second, nearest[0], nearest[1]);
    out_nearest[0] = from_fcl(nearest[0]);
    out_nearest[1] = from_fcl(nearest[1]);
    return distance;
}
