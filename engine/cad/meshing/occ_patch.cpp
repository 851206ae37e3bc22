// Describes one of OpenCASCADE's faces as a patch: a surface to sample, and an outline in its parameters.

#include "cad/meshing/occ_patch.h"

#include <BRepAdaptor_Curve2d.hxx>
#include <BRep_Tool.hxx>
#include <IMeshData_Curve.hxx>
#include <IMeshData_Edge.hxx>
#include <IMeshData_PCurve.hxx>
#include <IMeshData_Wire.hxx>
#include <Poly_Triangulation.hxx>
#include <TColStd_Array1OfReal.hxx>
#include <TopExp_Explorer.hxx>

namespace
{

// Where the derivatives' cross product is this small beside their squares, the surface has a pole.
constexpr double POLE_SHARE = 1e-7;

// The kernel leaves a pole as one side. In pieces, each triangle that meets it can follow a meridian.
constexpr int POLE_PIECES = 32;

vec3d position_at(const void *surface, const double uv[2])
{
    return occ::to_vec(static_cast<const BRepAdaptor_Surface *>(surface)->Value(uv[0], uv[1]).XYZ());
}

surface_sample sample_at(const void *surface, const double uv[2])
{
    gp_Pnt point;
    gp_Vec along_u;
    gp_Vec along_v;
    static_cast<const BRepAdaptor_Surface *>(surface)->D1(uv[0], uv[1], point, along_u, along_v);
    vec3d normal = occ::to_vec(along_u.Crossed(along_v).XYZ());
    surface_sample sample = {{occ::to_vec(point.XYZ()), {}}, vec_length(normal)};
    if (sample.area_scale > POLE_SHARE * (along_u.SquareMagnitude() + along_v.SquareMagnitude())) {
        sample.vertex.normal = vec_unit(normal);
    }
    return sample;
}

// The adaptor numbers the arrays from 1, whatever their bounds.
void add_knots(const BRepAdaptor_Surface &surface, patch &description)
{
    TColStd_Array1OfReal u_knots(1, surface.NbUIntervals(GeomAbs_CN) + 1);
    TColStd_Array1OfReal v_knots(1, surface.NbVIntervals(GeomAbs_CN) + 1);
    surface.UIntervals(u_knots, GeomAbs_CN);
    surface.VIntervals(v_knots, GeomAbs_CN);
    for (double knot : u_knots) {
        PUSH(description.knots[0], knot);
    }
    for (double knot : v_knots) {
        PUSH(description.knots[1], knot);
    }
}

bool is_border(TopAbs_Orientation orientation)
{
    return orientation == TopAbs_FORWARD || orientation == TopAbs_REVERSED;
}

// Adds all of an edge's points but its last, which is the next edge's first. Their parameters are found
// afresh: when OpenCASCADE 7.6 divides a cone's seam, it may give each side the points of the other.
void add_edge(const IMeshData::IFaceHandle &face, const IMeshData::IEdgePtr &edge, TopAbs_Orientation sense,
              patch &description)
{
    const IMeshData::IPCurveHandle &on_face = edge->GetPCurve(face.get(), sense);
    const BRepAdaptor_Curve2d curve(TopoDS::Edge(edge->GetEdge().Oriented(sense)), face->GetFace());
    const gp_Trsf location = face->GetFace().Location().Transformation().Inverted();
    int last = on_face->ParametersNb() - 1;
    if (last < 1 || edge->GetCurve()->ParametersNb() != last + 1) {
        throw Standard_Failure("an edge could not be divided");
    }
    bool is_pole = BRep_Tool::Degenerated(edge->GetEdge());
    int pieces = is_pole ? POLE_PIECES : last;
    for (int i = 0; i < pieces; i++) {
        int index = sense == TopAbs_REVERSED ? pieces - i : i;
        double parameter = 0;
        if (is_pole) {
            double first = on_face->GetParameter(0);
            parameter = first + (on_face->GetParameter(last) - first) * index / pieces;
            index = 0;
        } else {
            parameter = on_face->GetParameter(index);
        }
        gp_Pnt2d uv = curve.Value(parameter);
        vec3d position = occ::to_vec(edge->GetCurve()->GetPoint(index).Transformed(location).XYZ());
        PUSH(description.outline, patch_point{{uv.X(), uv.Y()}, position});
    }
}

// Returns whether it has every edge of the face.
bool add_outline(const IMeshData::IFaceHandle &face, patch &description)
{
    int missing_count = 0;
    for (TopExp_Explorer edge(face->GetFace(), TopAbs_EDGE); edge.More(); edge.Next()) {
        if (is_border(edge.Current().Orientation())) {
            missing_count++;
        }
    }
    for (int loop = 0; loop < face->WiresNb(); loop++) {
        const IMeshData::IWireHandle &wire = face->GetWire(loop);
        int count_before = description.outline.count;
        for (int i = 0; i < wire->EdgesNb(); i++) {
            if (is_border(wire->GetEdgeOrientation(i))) {
                add_edge(face, wire->GetEdge(i), wire->GetEdgeOrientation(i), description);
                missing_count--;
            }
        }
        if (description.outline.count > count_before) {
            PUSH(description.loop_ends, description.outline.count);
        }
    }
    return missing_count == 0;
}

} // namespace

occ::face_patch::face_patch(const IMeshData::IFaceHandle &divided_face, double deflection)
    : face(TopoDS::Face(divided_face->GetFace().Located({}))), surface(face, false)
{
    description.position_at = position_at;
    description.sample_at = sample_at;
    description.surface = &surface;
    description.deflection = deflection;
    description.tolerance = BRep_Tool::MaxTolerance(face, TopAbs_VERTEX);
    error ignored_error;
    bool is_whole = guarded(&ignored_error, [&] {
        add_knots(surface, description);
        return add_outline(divided_face, description);
    });
    if (!is_whole) {
        description.outline.count = 0;
        description.loop_ends.count = 0;
    }
}

occ::face_patch::~face_patch()
{
    patch_free(&description);
}

patch_mesh occ::face_patch::kernel_mesh() const
{
    patch_mesh result = {};
    TopLoc_Location location;
    Handle(Poly_Triangulation) triangles = BRep_Tool::Triangulation(face, location);
    if (triangles.IsNull() || !triangles->HasUVNodes()) {
        return result;
    }
    for (int i = 1; i <= triangles->NbNodes(); i++) {
        gp_Pnt2d uv = triangles->UVNode(i);
        PUSH(result.points, patch_point{{uv.X(), uv.Y()}, to_vec(triangles->Node(i).XYZ())});
    }
    for (int i = 1; i <= triangles->NbTriangles(); i++) {
        const Poly_Triangle &nodes = triangles->Triangle(i);
        PUSH(result.triangles, mesh_triangle{{nodes(1) - 1, nodes(2) - 1, nodes(3) - 1}});
    }
    return result;
}
