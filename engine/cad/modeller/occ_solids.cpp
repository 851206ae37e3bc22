// The modeller's solids.

#include "cad/modeller/occ_modeller.h"

#include <BRepAlgoAPI_Cut.hxx>
#include <BRepAlgoAPI_Fuse.hxx>
#include <BRepBuilderAPI_MakeEdge.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakePolygon.hxx>
#include <BRepBuilderAPI_MakeSolid.hxx>
#include <BRepBuilderAPI_MakeWire.hxx>
#include <BRepBuilderAPI_NurbsConvert.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepLib.hxx>
#include <BRepOffsetAPI_MakePipe.hxx>
#include <BRepOffsetAPI_MakePipeShell.hxx>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRepPrimAPI_MakeCone.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>
#include <BRepPrimAPI_MakeSphere.hxx>
#include <BRepPrimAPI_MakeTorus.hxx>
#include <BRep_Builder.hxx>
#include <GCE2d_MakeSegment.hxx>
#include <GC_MakeArcOfCircle.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <ShapeUpgrade_ShapeDivideClosed.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopExp.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <gp_Circ.hxx>

using occ::to_xyz;

namespace
{

gp_Ax2 axis_between(vec3d from, vec3d to)
{
    return {to_xyz(from), to_xyz(vec_sub(to, from))};
}

// A Boolean operation that leaves its operands as they were. A result that is one solid is taken out of its
// compound.
template <typename Operation>
TopoDS_Shape combine(const modeller *shop, solid base, const solid *others, int count, bool merges_faces)
{
    TopTools_ListOfShape arguments;
    TopTools_ListOfShape tools;
    arguments.Append(shop->solids.at(base.index));
    for (int i = 0; i < count; i++) {
        tools.Append(shop->solids.at(others[i].index));
    }
    Operation operation;
    operation.SetArguments(arguments);
    operation.SetTools(tools);
    operation.SetNonDestructive(true);
    operation.Build();
    TopoDS_Shape result = operation.Shape();
    if (merges_faces) {
        ShapeUpgrade_UnifySameDomain merger(result);
        merger.Build();
        result = merger.Shape();
    }
    TopTools_IndexedMapOfShape solids;
    TopExp::MapShapes(result, TopAbs_SOLID, solids);
    return solids.Extent() == 1 ? solids(1) : result;
}

TopoDS_Wire bent_line(const vec3d *points, int count, double bend_radius)
{
    BRepBuilderAPI_MakeWire line;
    vec3d position = points[0];
    for (int i = 1; i + 1 < count; i++) {
        vec3d in = vec_unit(vec_sub(points[i], points[i - 1]));
        vec3d out = vec_unit(vec_sub(points[i + 1], points[i]));
        double setback = bend_radius * portable_tan(vec_angle(in, out) / 2);
        gp_Pnt bend_start = to_xyz(vec_add_scaled(points[i], in, -setback));
        line.Add(BRepBuilderAPI_MakeEdge(gp_Pnt(to_xyz(position)), bend_start));
        position = vec_add_scaled(points[i], out, setback);
        line.Add(BRepBuilderAPI_MakeEdge(
            GC_MakeArcOfCircle(bend_start, gp_Vec(to_xyz(in)), gp_Pnt(to_xyz(position))).Value()));
    }
    line.Add(BRepBuilderAPI_MakeEdge(gp_Pnt(to_xyz(position)), gp_Pnt(to_xyz(points[count - 1]))));
    return line;
}

TopoDS_Wire polygon_of(const vec3d *corners, int count)
{
    BRepBuilderAPI_MakePolygon polygon;
    for (int i = 0; i < count; i++) {
        polygon.Add(gp_Pnt(to_xyz(corners[i])));
    }
    polygon.Close();
    return polygon.Wire();
}

// A helix is a straight line on an unrolled cylinder. Each turn is an edge of its own, since Boolean
// operations fail on faces that wind round several times.
TopoDS_Wire helical_line(double radius, double height, helix path)
{
    Handle(Geom_Surface) cylinder = new Geom_CylindricalSurface(gp::XOY(), radius);
    gp_Vec2d turn(path.is_left_handed ? -2 * PI : 2 * PI, path.pitch);
    gp_Pnt2d start(0, height);
    BRepBuilderAPI_MakeWire line;
    for (int i = 0; i < path.turns; i++) {
        gp_Pnt2d end = start.Translated(turn);
        TopoDS_Edge edge = BRepBuilderAPI_MakeEdge(GCE2d_MakeSegment(start, end).Value(), cylinder);
        BRepLib::BuildCurves3d(edge);
        line.Add(edge);
        start = end;
    }
    return line;
}

// A helix's Frenet frame moves as a screw does, so the section keeps its attitude to the axis.
TopoDS_Shape swept_along(const TopoDS_Wire &section, const TopoDS_Wire &line)
{
    BRepOffsetAPI_MakePipeShell sweep(line);
    sweep.SetMode(true);
    sweep.Add(section);
    sweep.Build();
    sweep.MakeSolid();
    return sweep.Shape();
}

} // namespace

TopoDS_Shape occ::sew_solid(const std::vector<TopoDS_Shape> &faces, double tolerance)
{
    BRepBuilderAPI_Sewing sewing(tolerance);
    for (const TopoDS_Shape &face : faces) {
        sewing.Add(face);
    }
    sewing.Perform();
    if (sewing.NbFreeEdges() > 0 || sewing.SewedShape().ShapeType() != TopAbs_SHELL) {
        throw Standard_Failure("the faces do not close");
    }
    TopoDS_Solid body = BRepBuilderAPI_MakeSolid(TopoDS::Shell(sewing.SewedShape()));
    BRepLib::OrientClosedSolid(body);
    return body;
}

solid solid_box(modeller *shop, box3d box)
{
    return shop->make(
        [&] { return BRepPrimAPI_MakeBox(gp_Pnt(to_xyz(box.min)), gp_Pnt(to_xyz(box.max))).Shape(); });
}

solid solid_sphere(modeller *shop, vec3d centre, double radius)
{
    return shop->make([&] { return BRepPrimAPI_MakeSphere(gp_Pnt(to_xyz(centre)), radius).Shape(); });
}

solid solid_cylinder(modeller *shop, vec3d from, vec3d to, double radius)
{
    return shop->make([&] {
        return BRepPrimAPI_MakeCylinder(axis_between(from, to), radius, vec_distance(from, to)).Shape();
    });
}

solid solid_cone(modeller *shop, vec3d from, vec3d to, double from_radius, double to_radius)
{
    return shop->make([&] {
        return BRepPrimAPI_MakeCone(axis_between(from, to), from_radius, to_radius, vec_distance(from, to))
            .Shape();
    });
}

solid solid_torus(modeller *shop, vec3d centre, vec3d axis, double ring_radius, double tube_radius)
{
    return shop->make([&] {
        return BRepPrimAPI_MakeTorus(gp_Ax2(to_xyz(centre), to_xyz(axis)), ring_radius, tube_radius).Shape();
    });
}

solid solid_prism(modeller *shop, const vec3d *corners, int count, vec3d sweep)
{
    return shop->make([&] {
        BRepBuilderAPI_MakeFace section(polygon_of(corners, count));
        return BRepPrimAPI_MakePrism(section, gp_Vec(to_xyz(sweep))).Shape();
    });
}

solid solid_revolved(modeller *shop, const vec3d *corners, int count)
{
    return shop->make([&] {
        BRepBuilderAPI_MakeFace section(polygon_of(corners, count));
        return BRepPrimAPI_MakeRevol(section, gp::OZ()).Shape();
    });
}

solid solid_helical_ridge(modeller *shop, const vec3d *corners, int count, helix path)
{
    return shop->make([&] {
        return swept_along(polygon_of(corners, count), helical_line(corners[0].x, corners[0].z, path));
    });
}

solid solid_coil(modeller *shop, double coil_radius, double wire_radius, helix path)
{
    return shop->make([&] {
        double lap = 2 * PI * coil_radius;
        gp_Dir tangent(0, path.is_left_handed ? -lap : lap, path.pitch);
        gp_Circ circle(gp_Ax2(gp_Pnt(coil_radius, 0, 0), tangent), wire_radius);
        return swept_along(BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(circle)),
                           helical_line(coil_radius, 0, path));
    });
}

solid solid_bent_bar(modeller *shop, const vec3d *points, int count, double radius, double bend_radius)
{
    return shop->make([&] {
        TopoDS_Wire section = BRepBuilderAPI_MakeWire(
            BRepBuilderAPI_MakeEdge(gp_Circ(axis_between(points[0], points[1]), radius)));
        return BRepOffsetAPI_MakePipe(bent_line(points, count, bend_radius), BRepBuilderAPI_MakeFace(section))
            .Shape();
    });
}

solid solid_joined(modeller *shop, solid base, const solid *additions, int count)
{
    return shop->make([&] { return combine<BRepAlgoAPI_Fuse>(shop, base, additions, count, true); });
}

solid solid_cut(modeller *shop, solid base, const solid *cutters, int count)
{
    return shop->make([&] { return combine<BRepAlgoAPI_Cut>(shop, base, cutters, count, true); });
}

solid solid_grooved(modeller *shop, solid base, solid groove)
{
    return shop->make([&] { return combine<BRepAlgoAPI_Cut>(shop, base, &groove, 1, false); });
}

solid solid_group(modeller *shop, const solid *bodies, int count)
{
    return shop->make([&] {
        TopoDS_Compound group;
        BRep_Builder().MakeCompound(group);
        for (int i = 0; i < count; i++) {
            BRep_Builder().Add(group, shop->solids.at(bodies[i].index));
        }
        return group;
    });
}

solid solid_as_splines(modeller *shop, solid original)
{
    return shop->make([&] {
        ShapeUpgrade_ShapeDivideClosed halving(shop->solids.at(original.index));
        halving.Perform();
        return BRepBuilderAPI_NurbsConvert(halving.Result(), true).Shape();
    });
}

solid solid_face(modeller *shop, solid body, int face)
{
    return shop->make([&] {
        TopTools_IndexedMapOfShape faces;
        TopExp::MapShapes(shop->solids.at(body.index), TopAbs_FACE, faces);
        return TopoDS_Shape(faces(face + 1));
    });
}

bool solid_to_shape(modeller *shop, solid body, cad_shape *out_shape, error *out_error)
{
    *out_shape = {};
    occ::failed_faces failures;
    shop->attempt([&] { *out_shape = occ::mesh_shape(shop->solids.at(body.index), {}, {}, &failures); });
    if (!failures.missing.empty() || !failures.inexact.empty()) {
        cad_shape_free(out_shape);
        *out_shape = {};
    }
    if (out_shape->mesh.triangles.count > 0) {
        return true;
    }
    return FAIL(out_error, "%s", shop->failed ? shop->failure.message : "the solid could not be meshed");
}
