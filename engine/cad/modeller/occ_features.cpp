// Changing a solid that came from a file: finding it there, moving it and stretching it.

#include "cad/modeller/occ_modeller.h"

#include <BRepAlgoAPI_Common.hxx>
#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <TopExp_Explorer.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <gp_Pln.hxx>

extern "C" {
#include "cad/modeller/features.h"
}

using occ::to_trsf;
using occ::to_xyz;

namespace
{

// A shape's box and volume are those of its mesh, so they match a solid's only to about this fraction.
constexpr double LARGEST_MISMATCH = 0.05;

solid keep(modeller *shop, const TopoDS_Shape &shape)
{
    shop->solids.push_back(shape);
    return {static_cast<int>(shop->solids.size()) - 1};
}

// How unlike a meshed shape a solid is, in place and in volume, as a fraction. The quick box rules most
// solids out before the exact one is needed.
double mismatch(const TopoDS_Shape &body, const cad_shape *target)
{
    Bnd_Box box;
    BRepBndLib::Add(body, box);
    if (box.IsOut(gp_Pnt(to_xyz(box_centre(target->box))))) {
        return INFINITY;
    }
    box.SetVoid();
    BRepBndLib::AddOptimal(body, box);
    GProp_GProps mass;
    BRepGProp::VolumeProperties(body, mass);
    double misplacement = vec_distance(occ::to_vec(box.CornerMin().XYZ()), target->box.min) +
                          vec_distance(occ::to_vec(box.CornerMax().XYZ()), target->box.max);
    return misplacement / box_radius(target->box) + std::fabs(mass.Mass() / target->volume - 1);
}

TopoDS_Shape find_best_match(const Handle(TDocStd_Document) & document, const gp_Trsf &motion,
                             const cad_shape *target)
{
    TDF_LabelSequence roots;
    XCAFDoc_DocumentTool::ShapeTool(document->Main())->GetFreeShapes(roots);
    TopoDS_Shape best_match;
    double least_difference = LARGEST_MISMATCH;
    for (const TDF_Label &root : roots) {
        for (TopExp_Explorer body(XCAFDoc_ShapeTool::GetShape(root).Moved(motion), TopAbs_SOLID); body.More();
             body.Next()) {
            double difference = mismatch(body.Current(), target);
            if (difference < least_difference) {
                best_match = body.Current();
                least_difference = difference;
            }
        }
    }
    return best_match;
}

} // namespace

bool solid_from_step(modeller *shop, const char *path, pose3d shape_from_file, const cad_shape *target,
                     solid *out_body, error *out_error)
{
    return occ::guarded(out_error, [&] {
        Handle(TDocStd_Document) document = occ::new_document();
        STEPCAFControl_Reader reader;
        if (reader.ReadFile(path) != IFSelect_RetDone || !reader.Transfer(document)) {
            return FAIL(out_error, "its exact form is needed, but %s cannot be read as STEP", path);
        }
        TopoDS_Shape match = find_best_match(document, to_trsf(shape_from_file), target);
        if (match.IsNull()) {
            return FAIL(out_error, "it is not one solid of %s", path);
        }
        *out_body = keep(shop, match);
        return true;
    });
}

// A placed solid would be written as an assembly of one part, so the motion goes into its geometry.
solid solid_moved(modeller *shop, solid body, pose3d motion)
{
    solid result = body;
    shop->attempt([&] {
        const TopoDS_Shape &shape = shop->solids.at(body.index);
        gp_Trsf placement = to_trsf(motion) * shape.Location().Transformation();
        result = keep(shop, BRepBuilderAPI_Transform(shape.Located({}), placement, true).Shape());
    });
    return result;
}

// The solid is cut in two at a plane, by cylinders that are large enough to stand for half-spaces. The far
// half is moved along the normal. A gap between the halves is filled by extruding the section, and an overlap
// is cut away.
solid solid_stretched(modeller *shop, solid body, vec3d point, vec3d normal, double distance)
{
    double reach = 0;
    solid filling = body;
    shop->attempt([&] {
        Bnd_Box box;
        BRepBndLib::Add(shop->solids.at(body.index), box);
        box.Add(gp_Pnt(to_xyz(point)));
        reach = 2 * std::sqrt(box.SquareExtent()) + std::fabs(distance);
        if (distance > 0) {
            BRepBuilderAPI_MakeFace plane(gp_Pln(to_xyz(point), to_xyz(normal)), -reach, reach, -reach,
                                          reach);
            BRepAlgoAPI_Common section(shop->solids.at(body.index), plane.Face());
            filling = keep(
                shop,
                BRepPrimAPI_MakePrism(section.Shape(), gp_Vec(to_xyz(vec_scale(normal, distance)))).Shape());
        }
    });
    vec3d overlap = vec_scale(normal, greater(-distance, 0) / 2);
    solid far_space =
        solid_cylinder(shop, vec_sub(point, overlap), vec_add_scaled(point, normal, reach), reach);
    solid near_space =
        solid_cylinder(shop, vec_add(point, overlap), vec_add_scaled(point, normal, -reach), reach);
    solid pieces[2] = {
        solid_moved(shop, solid_cut(shop, body, &near_space, 1), pose_at(vec_scale(normal, distance))),
        filling};
    return solid_joined(shop, solid_cut(shop, body, &far_space, 1), pieces, distance > 0 ? 2 : 1);
}

int solid_count_bodies(modeller *shop, solid body)
{
    int count = 0;
    shop->attempt([&] {
        const TopoDS_Shape &shape = shop->solids.at(body.index);
        if (!BRepCheck_Analyzer(shape).IsValid()) {
            return;
        }
        for (TopExp_Explorer piece(shape, TopAbs_SOLID); piece.More(); piece.Next()) {
            count++;
        }
    });
    return count;
}
