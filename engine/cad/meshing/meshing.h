// Turns OpenCASCADE's exact shapes into meshes, each face checked against its true surface. It also holds
// what every bridge to OpenCASCADE shares. C++ only.

#pragma once

#include <Message_ProgressRange.hxx>
#include <NCollection_DataMap.hxx>
#include <Standard_Failure.hxx>
#include <Standard_OutOfMemory.hxx>
#include <TDocStd_Document.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS_Shape.hxx>
#include <gp_Trsf.hxx>

#include <cmath>
#include <cstdlib>
#include <exception>
#include <new>
#include <vector>

extern "C" {
#include "cad/fitting/fitting.h"
}

namespace occ
{

using face_colours = NCollection_DataMap<TopoDS_Shape, colour, TopTools_ShapeMapHasher>;

inline vec3d to_vec(const gp_XYZ &xyz)
{
    return vec(xyz.X(), xyz.Y(), xyz.Z());
}

inline gp_XYZ to_xyz(vec3d v)
{
    return {v.x, v.y, v.z};
}

// An empty document in millimetres. OpenCASCADE's chatter is turned off first.
Handle(TDocStd_Document) new_document();

// How finely a shape is meshed.
constexpr double largest_facet_angle = 0.5;
double deflection_for(const TopoDS_Shape &shape);

// The faces that no way of meshing got right.
struct failed_faces {
    std::vector<int> missing, inexact;
};

// `baked` is applied to the points: it is for the mirrors and scalings that a pose cannot hold.
cad_shape mesh_shape(const TopoDS_Shape &shape, const face_colours &colours, const gp_Trsf &baked,
                     failed_faces *out_failed);

// Keeps exceptions from reaching C.
template <typename Work> bool guarded(error *out_error, Work work)
{
    try {
        return work();
    } catch (const std::bad_alloc &) {
        memory_exhausted();
    } catch (const Standard_OutOfMemory &) {
        memory_exhausted();
    } catch (const Standard_Failure &failure) {
        return FAIL(out_error, "OpenCASCADE failed on it: %s %s", failure.DynamicType()->Name(),
                    failure.GetMessageString());
    } catch (const std::exception &failure) {
        return FAIL(out_error, "OpenCASCADE failed on it: %s", failure.what());
    }
}

} // namespace occ
