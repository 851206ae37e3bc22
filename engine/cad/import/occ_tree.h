// Turns the tree of an OpenCASCADE document into a model. C++ only.

#pragma once

#include "cad/import/occ_bodies.h"
#include "cad/meshing/meshing.h"

extern "C" {
#include "cad/import/reader.h"
}

namespace occ
{

// Returns false if cancelled.
bool walk_document(const Handle(TDocStd_Document) & document, const body_names &names,
                   const progress *watcher, cad_model *model);

} // namespace occ
