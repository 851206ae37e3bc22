#include <fcl/narrowphase/detail/primitive_shape_algorithm/triangle_distance.h>

extern "C" {
#include "proximity/fcl_bridge.h"
}

namespace
{

fcl::Vector3d to_fcl(vec3d v)
{
    return {v.x, v.y, v.z};
}

} // namespace

double fcl_triangle_distance(const triangle *a, const triangle *b, vec3d out_nearest[2])
{
    const fcl::Vector3d first[3] = {to_fcl(a->corners[0]), to_fcl(a->corners[1]), to_fcl(a->corners[2])};
    const fcl::Vector3d second[3] = {to_fcl(b->corners[0]), to_fcl(b->corners[1]), to_fcl(b->corners[2])};
    fcl::Vector3d nearest[2];
    double distance =
        fcl::detail::TriangleDistance<double>::triDistance(first, second, nearest[0], nearest[1]);
    for (int side = 0; side < 2; side++) {
        out_nearest[side] = vec(nearest[side].x(), nearest[side].y(), nearest[side].z());
    }
    return distance;
}
