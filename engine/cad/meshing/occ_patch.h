// A face of OpenCASCADE's as a patch. C++ only.

#pragma once

#include "cad/meshing/meshing.h"

#include <BRepAdaptor_Surface.hxx>
#include <IMeshData_Face.hxx>

extern "C" {
#include "cad/meshing/patch.h"
}

namespace occ
{

// It is in the face's own frame, and runs forward whichever way the face does.
class face_patch
{
public:
    // The outline is empty if the kernel could not put all of the face's edges into loops.
    face_patch(const IMeshData::IFaceHandle &divided_face, double deflection);
    face_patch(const face_patch &) = delete;
    face_patch &operator=(const face_patch &) = delete;
    ~face_patch();

    const patch *get() const
    {
        return &description;
    }

    // What the kernel's own mesher made of it. The caller frees it.
    patch_mesh kernel_mesh() const;

private:
    TopoDS_Face face;
    BRepAdaptor_Surface surface;
    patch description = {};
};

} // namespace occ
