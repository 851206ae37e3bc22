// Meshes a shape, and samples its true surfaces.

#include "cad/occ.h"

#include <BRepAdaptor_Surface.hxx>
#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <Poly_Triangulation.hxx>
#include <ShapeUpgrade_ShapeDivideClosed.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_MapOfShape.hxx>
#include <TopoDS.hxx>

namespace
{

struct face_sampler {
    BRepAdaptor_Surface surface;
    gp_Trsf baked;
    bool reversed;

    mesh_vertex at(const gp_XY &uv) const
    {
        gp_Pnt point;
        gp_Vec along_u;
        gp_Vec along_v;
        surface.D1(uv.X(), uv.Y(), point, along_u, along_v);
        gp_Vec normal = along_u.Crossed(along_v);
        bool defined = normal.Magnitude() > 1e-7 * (along_u.SquareMagnitude() + along_v.SquareMagnitude());
        vec3d outward = vec_unit(occ::to_vec(normal.Transformed(baked).XYZ()));
        return {occ::to_vec(point.Transformed(baked).XYZ()), vec_scale(outward, !defined   ? 0
                                                                                : reversed ? -1
                                                                                           : 1)};
    }
};

void add_triangles(const TopoDS_Face &face, const gp_Trsf &baked, shape_builder *builder)
{
    TopLoc_Location location;
    Handle(Poly_Triangulation) triangles = BRep_Tool::Triangulation(face, location);
    if (triangles.IsNull() || !triangles->HasUVNodes()) {
        return;
    }
    face_sampler sampler = {BRepAdaptor_Surface(face, false), baked, face.Orientation() == TopAbs_REVERSED};
    gp_Trsf placed = baked * location.Transformation();
    int before = builder->shape.mesh.vertices.count - 1;
    for (int i = 1; i <= triangles->NbNodes(); i++) {
        shape_add_vertex(builder, {occ::to_vec(triangles->Node(i).Transformed(placed).XYZ()),
                                   sampler.at(triangles->UVNode(i).XY()).normal});
    }
    int flip = sampler.reversed != baked.IsNegative() ? 1 : 0;
    for (int i = 1; i <= triangles->NbTriangles(); i++) {
        int nodes[3];
        triangles->Triangle(i).Get(nodes[0], nodes[1 + flip], nodes[2 - flip]);
        mesh_vertex samples[3];
        for (int side = 0; side < 3; side++) {
            samples[side] = sampler.at(
                (triangles->UVNode(nodes[side]).XY() + triangles->UVNode(nodes[(side + 1) % 3]).XY()) / 2);
        }
        shape_add_triangle(builder, {{before + nodes[0], before + nodes[1], before + nodes[2]}}, samples);
    }
}

// The mesher gives up on some faces that close on themselves, and manages them in halves.
void add_face(const TopoDS_Face &face, double deflection, const gp_Trsf &baked, shape_builder *builder)
{
    TopoDS_Shape meshed = face;
    if (TopLoc_Location unused; BRep_Tool::Triangulation(face, unused).IsNull()) {
        ShapeUpgrade_ShapeDivideClosed halved(BRepBuilderAPI_Copy(face).Shape());
        halved.Perform();
        meshed = halved.Result();
        BRepMesh_IncrementalMesh(meshed, deflection, false, occ::largest_facet_angle);
    }
    for (TopExp_Explorer piece(meshed, TopAbs_FACE); piece.More(); piece.Next()) {
        add_triangles(TopoDS::Face(piece.Current()), baked, builder);
    }
}

} // namespace

// Fine enough for clearances of a few tenths of a millimetre, until that would swamp a very large part.
double occ::deflection_for(const TopoDS_Shape &shape)
{
    Bnd_Box box;
    BRepBndLib::Add(shape, box, false);
    double size = box.IsVoid() || box.IsOpen() ? 0 : std::sqrt(box.SquareExtent());
    return clamped(2e-4 * size, 0.01, greater(0.1, 2e-5 * size));
}

cad_shape occ::mesh_shape(const TopoDS_Shape &shape, const face_colours &colours, const gp_Trsf &baked)
{
    double deflection = deflection_for(shape);
    const BRepMesh_IncrementalMesh mesher(shape, deflection, false, largest_facet_angle, true);
    TopTools_MapOfShape enclosing;
    for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next()) {
        TopExp::MapShapes(solid.Current(), enclosing);
    }
    shape_builder builder = {};
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
        const colour *given = colours.Seek(face.Current());
        add_face(TopoDS::Face(face.Current()), deflection, baked, &builder);
        shape_end_face(&builder, given ? *given : colour{}, enclosing.Contains(face.Current()));
    }
    return shape_finish(&builder);
}
