// Turns the tree of an OpenCASCADE document into a model. C++ only.

#pragma once

#include "cad/import/occ_bodies.h"
#include "cad/import/occ_materials.h"
#include "cad/meshing/meshing.h"

extern "C" {
#include "cad/import/reader.h"
}

namespace occ
{

// What a STEP file says of its solids that the document does not hold.
struct body_facts {
    body_names names;
    shell_materials materials;
};

// Returns false if cancelled.
bool walk_document(const Handle(TDocStd_Document) & document, const body_facts &facts,
                   const progress *watcher, cad_model *model);

} // namespace occ
