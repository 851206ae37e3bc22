#include "cad/meshing/meshing.h"

extern "C" {
#include "system/system.h"
}

#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Tool.hxx>
#include <Poly_Triangulation.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <TDF_LabelSequence.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>

extern "C" {
#include "peers.h"
}

import_result import_peer_run(const char *path)
{
    import_result result = {-clock_seconds(), 0};
    Handle(TDocStd_Document) document = occ::new_document();
    STEPCAFControl_Reader reader;
    reader.SetGDTMode(false);
    reader.SetViewMode(false);
    reader.SetLayerMode(false);
    reader.SetPropsMode(false);
    TDF_LabelSequence products;
    if (reader.ReadFile(path) == IFSelect_RetDone && reader.Transfer(document)) {
        XCAFDoc_DocumentTool::ShapeTool(document->Main())->GetShapes(products);
    }
    for (const TDF_Label &label : products) {
        if (XCAFDoc_ShapeTool::IsAssembly(label)) {
            continue;
        }
        TopoDS_Shape shape = XCAFDoc_ShapeTool::GetShape(label);
        const BRepMesh_IncrementalMesh mesher(shape, occ::deflection_for(shape), false,
                                              occ::largest_facet_angle, false);
        for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
            TopLoc_Location unused;
            Handle(Poly_Triangulation) triangles =
                BRep_Tool::Triangulation(TopoDS::Face(face.Current()), unused);
            result.triangles += triangles.IsNull() ? 0 : triangles->NbTriangles();
        }
    }
    result.seconds += clock_seconds();
    return result;
}
