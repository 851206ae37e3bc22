// A pipe as an exact solid: faces for each span, sewn together. They are planes, cylinders, cones and tori
// wherever they can be.

#include "cad/modeller/occ_modeller.h"

#include <BRepBuilderAPI_MakeEdge.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakePolygon.hxx>
#include <BRepBuilderAPI_MakeWire.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_ToroidalSurface.hxx>
#include <TColStd_Array2OfReal.hxx>
#include <TopoDS.hxx>
#include <gp_Circ.hxx>
#include <gp_Pln.hxx>

extern "C" {
#include "design/pipe/pipe.h"
}

using occ::to_xyz;

namespace
{

constexpr double sewing_tolerance = 5e-3;

// One surface of one span.
struct wall {
    const pipe_run *run;
    const pipe_span *span;
    pipe_side side;

    gp_Pnt at(pipe_corner corner, double t) const
    {
        return to_xyz(pipe_surface(run, span, side, corner, t));
    }

    gp_Pnt seam(double t) const
    {
        return at(run->outline.items[0], t);
    }

    gp_Pnt centre(double t) const
    {
        return to_xyz(pipe_frame(span, t).position);
    }

    gp_Dir direction(vec3d local, double t) const
    {
        return to_xyz(quat_rotate(pipe_frame(span, t).rotation, local));
    }

    double angle() const
    {
        return vec_length(span->turn);
    }

    bool tapers() const
    {
        return span->scales[0] != span->scales[1] &&
               (side == PIPE_OUTSIDE || run->inner != PIPE_INNER_CONSTANT_BORE);
    }

    gp_Ax1 elbow_axis() const
    {
        vec3d to_centre = vec_scale(vec_cross(span->turn, vec_axis(2)), span->length / (angle() * angle()));
        return {to_xyz(pose_apply(span->start, to_centre)), direction(vec_unit(span->turn), 0)};
    }
};

// Evenly spaced, and each inner one twice.
struct knot_row {
    TColStd_Array1OfReal values;
    TColStd_Array1OfInteger repeats;

    knot_row(int pieces, int degree) : values(0, pieces), repeats(0, pieces)
    {
        for (int i = 0; i <= pieces; i++) {
            values(i) = i;
            bool is_end = i == 0 || i == pieces;
            repeats(i) = is_end ? degree + 1 : 2;
        }
    }
};

// Carries a line's two poles or a circle's nine along a span. It is exact along a straight. A tapering elbow
// is no rational surface: cubic pieces follow it to two ten-millionths of its radius.
TopoDS_Shape spline_face(const wall &side_wall, const std::vector<pipe_corner> &section)
{
    int across = static_cast<int>(section.size());
    bool is_circle = across > 2;
    int degree = side_wall.angle() > 0 ? 3 : 1;
    int pieces = pipe_steps(side_wall.span);
    int along_count = degree == 1 ? 2 : 2 * pieces + 2;
    TColgp_Array2OfPnt poles(1, across, 1, along_count);
    TColStd_Array2OfReal weights(1, across, 1, poles.UpperCol());
    for (int i = 0; i < across; i++) {
        for (int k = 0; k < poles.UpperCol(); k++) {
            int knot = degree == 1 ? k : k / 2;
            double t = static_cast<double>(knot) / pieces;

            // Hermite form: each inner pole lies a third of a piece along the tangent from its knot.
            double lead = 0;
            if (k > 0 && k + 1 < poles.UpperCol()) {
                double sign = k % 2 == 1 ? 1 : -1;
                lead = sign / (3 * pieces);
            }
            vec3d rate = pipe_surface_rate(side_wall.run, side_wall.span, side_wall.side, section[i], t);
            poles(i + 1, k + 1) = side_wall.at(section[i], t).XYZ() + lead * to_xyz(rate);
            bool is_corner = is_circle && i % 2 == 1; // of the square round the circle
            weights(i + 1, k + 1) = is_corner ? std::sqrt(0.5) : 1;
        }
    }
    int section_degree = is_circle ? 2 : 1;
    knot_row u(across / 2, section_degree);
    knot_row v(pieces, degree);
    Handle(Geom_Surface) surface = new Geom_BSplineSurface(poles, weights, u.values, v.values, u.repeats,
                                                           v.repeats, section_degree, degree);
    return BRepBuilderAPI_MakeFace(surface, Precision::Confusion());
}

// The torus is cut open where the section's x axis is, so that its seam meets those of its neighbours.
TopoDS_Shape torus_face(const wall &side_wall)
{
    gp_Ax1 axis = side_wall.elbow_axis();
    gp_Vec outward(axis.Location(), side_wall.centre(0));
    gp_Vec spoke(side_wall.centre(0), side_wall.seam(0));
    double seam = portable_atan2(spoke.Dot(axis.Direction()), spoke.Dot(outward.Normalized()));
    Handle(Geom_Surface) torus = new Geom_ToroidalSurface(gp_Ax3(axis.Location(), axis.Direction(), outward),
                                                          outward.Magnitude(), spoke.Magnitude());
    return BRepBuilderAPI_MakeFace(torus, 0, side_wall.angle(), seam, seam + 2 * PI, Precision::Confusion());
}

TopoDS_Shape round_face(const wall &side_wall)
{
    if (side_wall.angle() > 0 && !side_wall.tapers()) {
        return torus_face(side_wall);
    }
    bool has_square_ends =
        vec_length(side_wall.span->slopes[0]) == 0 && vec_length(side_wall.span->slopes[1]) == 0;
    if (side_wall.angle() == 0 && has_square_ends) {
        return BRepPrimAPI_MakeRevol(BRepBuilderAPI_MakeEdge(side_wall.seam(0), side_wall.seam(1)),
                                     gp_Ax1(side_wall.centre(0), side_wall.direction(vec_axis(2), 0)));
    }

    // A rational circle's poles are the corners and the middles of the sides of the square round it.
    const vec3d poles[] = {{1, 0, 0},   {1, 1, 0},  {0, 1, 0},  {-1, 1, 0}, {-1, 0, 0},
                           {-1, -1, 0}, {0, -1, 0}, {1, -1, 0}, {1, 0, 0}};
    std::vector<pipe_corner> square;
    for (vec3d pole : poles) {
        square.push_back(pipe_round_corner(side_wall.run, pole));
    }
    return spline_face(side_wall, square);
}

TopoDS_Shape side_face(const wall &side_wall, pipe_corner from, pipe_corner to)
{
    gp_Pnt corners[] = {side_wall.at(from, 0), side_wall.at(to, 0), side_wall.at(to, 1),
                        side_wall.at(from, 1)};
    if (side_wall.angle() > 0 && side_wall.tapers()) {
        return spline_face(side_wall, {from, to});
    }
    if (side_wall.angle() > 0) {
        return BRepPrimAPI_MakeRevol(BRepBuilderAPI_MakeEdge(corners[0], corners[1]), side_wall.elbow_axis(),
                                     side_wall.angle())
            .Shape();
    }
    gp_Pln plane(corners[0], gp_Vec(corners[0], corners[2]).Crossed(gp_Vec(corners[1], corners[3])));
    if (plane.Distance(corners[1]) > Precision::Confusion()) {
        return spline_face(side_wall, {from, to});
    }
    return BRepBuilderAPI_MakeFace(
               plane, BRepBuilderAPI_MakePolygon(corners[0], corners[1], corners[2], corners[3], true))
        .Shape();
}

TopoDS_Wire rim(const wall &side_wall, double t)
{
    if (side_wall.run->radius > 0) {
        gp_Ax2 frame(side_wall.centre(t), side_wall.direction(vec_axis(2), t),
                     side_wall.direction(vec_axis(0), t));
        return BRepBuilderAPI_MakeWire(
            BRepBuilderAPI_MakeEdge(gp_Circ(frame, side_wall.centre(t).Distance(side_wall.seam(t)))));
    }
    BRepBuilderAPI_MakePolygon polygon;
    for (int i = 0; i < side_wall.run->outline.count; i++) {
        polygon.Add(side_wall.at(side_wall.run->outline.items[i], t));
    }
    polygon.Close();
    return polygon;
}

TopoDS_Shape end_face(const pipe_run *run, const pipe_span *span, double t)
{
    wall outside = {run, span, PIPE_OUTSIDE};
    BRepBuilderAPI_MakeFace face(gp_Pln(outside.centre(t), outside.direction(vec_axis(2), t)),
                                 rim(outside, t));
    if (run->wall > 0) {
        face.Add(TopoDS::Wire(rim({run, span, PIPE_BORE}, t).Reversed()));
    }
    return face;
}

void add_faces(const wall &side_wall, std::vector<TopoDS_Shape> &faces)
{
    const pipe_outline &outline = side_wall.run->outline;
    if (side_wall.run->radius > 0) {
        faces.push_back(round_face(side_wall));
        return;
    }
    for (int i = 0; i < outline.count; i++) {
        faces.push_back(side_face(side_wall, outline.items[i], outline.items[(i + 1) % outline.count]));
    }
}

TopoDS_Shape sewn_pipe(const pipe_run *run)
{
    std::vector<TopoDS_Shape> faces;
    for (int side = 0; side < pipe_side_count(run); side++) {
        for (int i = 0; i < run->spans.count; i++) {
            add_faces({run, &run->spans.items[i], static_cast<pipe_side>(side)}, faces);
        }
    }
    faces.push_back(end_face(run, &run->spans.items[0], 0));
    faces.push_back(end_face(run, &LAST(run->spans), 1));
    return occ::sew_solid(faces, sewing_tolerance);
}

} // namespace

solid solid_pipe(modeller *shop, const pipe_run *run)
{
    return shop->make([&] { return sewn_pipe(run); });
}
