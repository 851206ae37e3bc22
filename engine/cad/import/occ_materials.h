// The materials and densities that a STEP file gives its products and bodies. C++ only.

#pragma once

#include <TopoDS_Shape.hxx>
#include <XSControl_WorkSession.hxx>

#include <map>
#include <string>

extern "C" {
#include "cad/model/model.h"
}

namespace occ
{

struct material {
    std::string name;
    double density = 0; // in kilograms a cubic metre, or zero
};

// By shell, wherever it is placed.
using shell_materials = std::map<const TopoDS_TShape *, material>;

// Adds those of one STEP file that has been transferred, and warns of any that cannot be used.
void collect_materials(const Handle(XSControl_WorkSession) & session, shell_materials &materials,
                       cad_model *model);

// That of the first shell which has one. The caller frees its name.
cad_material material_of(const shell_materials &materials, const TopoDS_Shape &shape);

} // namespace occ
