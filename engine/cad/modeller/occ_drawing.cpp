// Line drawings of solids, with hidden lines told apart.

#include "cad/modeller/occ_modeller.h"

#include <BRepAdaptor_Curve.hxx>
#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepLib.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <Bnd_Box.hxx>
#include <HLRBRep_PolyAlgo.hxx>
#include <HLRBRep_PolyHLRToShape.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

namespace
{

// Radians. Faces that meet at less than this have no edge drawn between them.
constexpr double smooth_angle = 1e-3;

// How finely the solid is meshed for hiding lines: a fraction of its diagonal, and radians.
constexpr double deflection_fraction = 3e-4;
constexpr double facet_angle = 0.3;

void add_lines(const TopoDS_Shape &edges, bool hidden, drawn_line_list *lines)
{
    for (TopExp_Explorer edge(edges, TopAbs_EDGE); edge.More(); edge.Next()) {
        BRepAdaptor_Curve line(TopoDS::Edge(edge.Current()));
        PUSH(*lines, drawn_line{{occ::to_vec(line.Value(line.FirstParameter()).XYZ()),
                                 occ::to_vec(line.Value(line.LastParameter()).XYZ())},
                                hidden});
    }
}

} // namespace

bool solid_draw(modeller *shop, solid body, const mat3d *view, drawn_line_list *lines, error *out_error)
{
    shop->attempt([&] {
        TopoDS_Shape copy = BRepBuilderAPI_Copy(shop->solids.at(body.index));
        Bnd_Box box;
        BRepBndLib::Add(copy, box);
        BRepLib::EncodeRegularity(copy, smooth_angle); // so that seams and the ends of elbows are left out
        const BRepMesh_IncrementalMesh mesher(copy, deflection_fraction * std::sqrt(box.SquareExtent()),
                                              false, facet_angle);
        Handle(HLRBRep_PolyAlgo) hider = new HLRBRep_PolyAlgo(copy);
        hider->Projector(HLRAlgo_Projector(gp_Ax2(gp::Origin(), occ::to_xyz(view->z), occ::to_xyz(view->x))));
        hider->Update();
        HLRBRep_PolyHLRToShape extractor;
        extractor.Update(hider);
        add_lines(extractor.VCompound(), false, lines);
        add_lines(extractor.OutLineVCompound(), false, lines);
        add_lines(extractor.HCompound(), true, lines);
        add_lines(extractor.OutLineHCompound(), true, lines);
    });
    return !shop->failed || FAIL(out_error, "%s", shop->failure.message);
}
