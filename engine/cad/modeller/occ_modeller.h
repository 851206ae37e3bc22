// The modeller's state. C++ only.

#pragma once

#include "cad/meshing/meshing.h"

#include <TDF_Label.hxx>
#include <TopoDS_Shape.hxx>
#include <gp_Quaternion.hxx>

#include <vector>

extern "C" {
#include "cad/modeller/modeller.h"
}

namespace occ
{

inline gp_Trsf to_trsf(pose3d pose)
{
    gp_Trsf motion;
    motion.SetTransformation(
        gp_Quaternion(pose.rotation.x, pose.rotation.y, pose.rotation.z, pose.rotation.w),
        gp_Vec(to_xyz(pose.position)));
    return motion;
}

// Sews faces into one solid, with its outside out. It throws if they leave a gap.
TopoDS_Shape sew_solid(const std::vector<TopoDS_Shape> &faces, double tolerance);

} // namespace occ

struct modeller {
    Handle(TDocStd_Document) document = occ::new_document();
    std::vector<TopoDS_Shape> solids;
    std::vector<TDF_Label> products;
    bool failed = false;
    error failure = {};

    // Does some work, unless earlier work has failed.
    template <typename Work> void attempt(Work work)
    {
        if (failed) {
            return;
        }
        failed = !occ::guarded(&failure, [&] {
            work();
            return true;
        });
    }

    // Keeps the shape that `maker` returns. After a failure the result names no solid, and nothing will look
    // at it.
    template <typename Maker> solid make(Maker maker)
    {
        attempt([&] { solids.push_back(maker()); });
        return {static_cast<int>(solids.size()) - 1};
    }
};
