// NURBS surfaces, handed to OpenCASCADE as they are.

#include "cad/modeller/occ_modeller.h"

#include <BRepBuilderAPI_MakeFace.hxx>
#include <BSplCLib.hxx>
#include <Geom_BSplineSurface.hxx>

#include <algorithm>

extern "C" {
#include "cad/modeller/nurbs.h"
}

namespace
{

constexpr double seam_tolerance = 1e-5;

struct distinct_knots {
    TColStd_Array1OfReal values;
    TColStd_Array1OfInteger repeats;
};

distinct_knots knots_of(const nurbs &surface, int direction)
{
    const TColStd_Array1OfReal all(surface.knots[direction][0], 1,
                                   surface.count[direction] + surface.degree[direction] + 1);
    const int count = BSplCLib::KnotsLength(all);
    distinct_knots knots = {{1, count}, {1, count}};
    BSplCLib::Knots(all, knots.values, knots.repeats);
    return knots;
}

TopoDS_Shape face_of(const nurbs &surface)
{
    TColgp_Array2OfPnt points(1, surface.count[0], 1, surface.count[1]);
    TColStd_Array2OfReal weights(1, surface.count[0], 1, surface.count[1]);
    for (int i = 0; i < surface.count[0]; i++) {
        for (int j = 0; j < surface.count[1]; j++) {
            points(i + 1, j + 1) = occ::to_xyz(surface.points[nurbs_index(&surface, i, j)]);
            weights(i + 1, j + 1) = surface.weights[nurbs_index(&surface, i, j)];
        }
    }
    const distinct_knots u = knots_of(surface, 0);
    const distinct_knots v = knots_of(surface, 1);
    const Handle(Geom_Surface) exact = new Geom_BSplineSurface(
        points, weights, u.values, v.values, u.repeats, v.repeats, surface.degree[0], surface.degree[1]);
    return BRepBuilderAPI_MakeFace(exact, seam_tolerance).Shape();
}

} // namespace

solid solid_from_nurbs(modeller *shop, const nurbs *faces, int count)
{
    return shop->make([&] {
        if (count == 1) {
            return face_of(faces[0]);
        }
        std::vector<TopoDS_Shape> shapes(static_cast<size_t>(count));
        std::transform(faces, faces + count, shapes.begin(), face_of);
        return occ::sew_solid(shapes, seam_tolerance);
    });
}
