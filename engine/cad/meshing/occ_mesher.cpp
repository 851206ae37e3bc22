// Meshes a shape. OpenCASCADE divides the edges, so that neighbouring faces meet. Each face is then meshed in
// one way after another until patch_check finds its mesh right.

#include "cad/meshing/occ_patch.h"

#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_Context.hxx>
#include <BRepMesh_FaceDiscret.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepMesh_MeshAlgoFactory.hxx>
#include <BRepTools.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <IMeshData_Model.hxx>
#include <OSD_Parallel.hxx>
#include <ShapeFix_Shape.hxx>
#include <ShapeUpgrade_ShapeDivideClosed.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_MapOfShape.hxx>

#include <map>
#include <memory>

namespace
{

using shared_mesh = std::shared_ptr<patch_mesh>;

// In the face's own frame. A face that had to be repaired may be in several pieces.
struct face_mesh {
    std::vector<shared_mesh> pieces;
    double fault = INFINITY;
    bool is_sliver = false;

    bool is_faulty() const
    {
        return fault > 1;
    }
};

// The kernel refines free-form faces in the plane of their parameters, however that is stretched. It gives a
// thread's flank 30 times the triangles that it needs, and takes seconds to do so. Those faces are left to
// patch_triangulate.
class analytic_faces_only : public BRepMesh_MeshAlgoFactory
{
public:
    Handle(IMeshTools_MeshAlgo)
        GetAlgo(GeomAbs_SurfaceType type, const IMeshTools_Parameters &parameters) const override
    {
        if (type > GeomAbs_Torus) {
            return nullptr;
        }
        return BRepMesh_MeshAlgoFactory::GetAlgo(type, parameters);
    }
};

// Divides the edges, and meshes the faces that the factory has a method for.
Handle(IMeshData_Model) run_kernel(const TopoDS_Shape &shape, double deflection,
                                   const Handle(IMeshTools_MeshAlgoFactory) & methods)
{
    BRepTools::Clean(shape);
    Handle(BRepMesh_Context) context = new BRepMesh_Context;
    context->SetFaceDiscret(new BRepMesh_FaceDiscret(methods));
    BRepMesh_IncrementalMesh mesher;
    mesher.SetShape(shape);
    mesher.ChangeParameters().Deflection = deflection;
    mesher.ChangeParameters().Angle = occ::largest_facet_angle;
    mesher.ChangeParameters().InParallel = true;
    mesher.ChangeParameters().CleanModel = false;
    mesher.Perform(context);
    return context->GetModel();
}

// Takes over the candidate, and keeps it if it is the best so far.
void consider(const patch *face, patch_mesh candidate, face_mesh &best)
{
    shared_mesh candidate_mesh(new patch_mesh(candidate), [](patch_mesh *unwanted_mesh) {
        patch_mesh_free(unwanted_mesh);
        delete unwanted_mesh;
    });
    if (candidate.triangles.count == 0) {
        return;
    }
    patch_check(face, candidate_mesh.get());
    if (best.pieces.empty() || candidate_mesh->fault < best.fault) {
        best.pieces = {candidate_mesh};
        best.fault = candidate_mesh->fault;
    }
}

// The kernel's own mesh is tried first, since it is there already. If that is faulty or missing, ours is
// tried.
face_mesh mesh_within_outline(const IMeshData::IFaceHandle &divided_face, double deflection)
{
    const occ::face_patch face(divided_face, deflection);
    face_mesh best;
    consider(face.get(), face.kernel_mesh(), best);
    if (best.is_faulty()) {
        consider(face.get(), patch_triangulate(face.get()), best);
    }
    return best;
}

// The last resort, since its edges are divided anew and may not quite meet the neighbours': a repaired copy,
// in halves if it closes on itself.
face_mesh mesh_repaired_copy(const TopoDS_Face &face, double deflection)
{
    ShapeFix_Shape repair(BRepBuilderAPI_Copy(face.Located({})).Shape());
    repair.Perform();
    ShapeUpgrade_ShapeDivideClosed halving(repair.Shape());
    halving.Perform();
    Handle(IMeshData_Model) model = run_kernel(halving.Result(), deflection, new BRepMesh_MeshAlgoFactory);
    face_mesh result;
    for (int i = 0; !model.IsNull() && i < model->FacesNb(); i++) {
        face_mesh piece = mesh_within_outline(model->GetFace(i), deflection);
        result.pieces.insert(result.pieces.end(), piece.pieces.begin(), piece.pieces.end());
        result.fault = i == 0 ? piece.fault : greater(result.fault, piece.fault);
    }
    return result;
}

// A face so narrow that the chords of its two sides may be the same. Its neighbours then close the gap.
bool is_sliver(const TopoDS_Face &face, double deflection)
{
    GProp_GProps area;
    GProp_GProps perimeter;
    BRepGProp::SurfaceProperties(face, area);
    BRepGProp::LinearProperties(face, perimeter);
    return std::fabs(area.Mass()) < deflection * perimeter.Mass();
}

// A failure of the kernel's spoils only this face, which keeps the best mesh that it had by then.
face_mesh best_mesh_of(const IMeshData::IFaceHandle &divided_face, double deflection)
{
    face_mesh best;
    error ignored_error;
    occ::guarded(&ignored_error, [&] {
        best = mesh_within_outline(divided_face, deflection);
        best.is_sliver = best.pieces.empty() && is_sliver(divided_face->GetFace(), deflection);
        return true;
    });
    if (best.is_faulty() && !best.is_sliver) {
        occ::guarded(&ignored_error, [&] {
            face_mesh repaired_mesh = mesh_repaired_copy(divided_face->GetFace(), deflection);
            if (best.pieces.empty() || repaired_mesh.fault < best.fault) {
                best = repaired_mesh;
            }
            return true;
        });
    }
    return best;
}

// One mesh serves every use of a face. A face with no surface has none.
std::map<const TopoDS_TShape *, face_mesh> mesh_faces(const TopoDS_Shape &shape, double deflection)
{
    Handle(IMeshData_Model) model = run_kernel(shape, deflection, new analytic_faces_only);
    std::map<const TopoDS_TShape *, face_mesh> meshes;
    int count = model.IsNull() ? 0 : model->FacesNb();
    for (int i = 0; i < count; i++) {
        meshes[model->GetFace(i)->GetFace().TShape().get()] = {};
    }
    OSD_Parallel::For(0, count, [&](int i) {
        const IMeshData::IFaceHandle &face = model->GetFace(i);
        meshes.at(face->GetFace().TShape().get()) = best_mesh_of(face, deflection);
    });
    return meshes;
}

// At a pole, a whole side of the outline is one point, and the triangles on it have no area.
bool is_collapsed(const patch_mesh &piece, int triangle)
{
    const int *corners = piece.triangles.items[triangle].corners;
    for (int i = 0; i < 3; i++) {
        vec3d from = piece.points.items[corners[i]].position;
        if (vec_distance(from, piece.points.items[corners[(i + 1) % 3]].position) == 0) {
            return true;
        }
    }
    return false;
}

// gp_Trsf::IsNegative misses the left-handed frames that IGES files place surfaces in.
bool is_mirror(const gp_Trsf &placement)
{
    return placement.VectorialPart().Determinant() < 0;
}

void add_piece(const patch_mesh &piece, const gp_Trsf &placement, bool is_reversed, shape_builder *builder)
{
    auto place = [&](const mesh_vertex &vertex) {
        gp_Vec normal = gp_Vec(occ::to_xyz(vertex.normal)).Transformed(placement);
        return mesh_vertex{occ::to_vec(gp_Pnt(occ::to_xyz(vertex.position)).Transformed(placement).XYZ()),
                           vec_negate_if(vec_unit(occ::to_vec(normal.XYZ())), is_reversed)};
    };
    std::vector<int> numbers(piece.vertices.count, -1); // in the shape, once a triangle has used the vertex
    bool is_flipped = is_reversed != is_mirror(placement);
    for (int i = 0; i < piece.triangles.count; i++) {
        if (is_collapsed(piece, i)) {
            continue;
        }
        mesh_triangle triangle;
        mesh_vertex samples[3];
        for (int k = 0; k < 3; k++) {
            int vertex = piece.triangles.items[i].corners[k];
            if (numbers[vertex] < 0) {
                numbers[vertex] = builder->shape.mesh.vertices.count;
                shape_add_vertex(builder, place(piece.vertices.items[vertex]));
            }
            triangle.corners[k] = numbers[vertex];
            samples[k] = place(piece.side_samples.items[3 * i + k]);
        }
        if (is_flipped) {
            std::swap(triangle.corners[1], triangle.corners[2]);
            std::swap(samples[0], samples[2]);
        }
        shape_add_triangle(builder, triangle, samples);
    }
}

} // namespace

// Fine enough for clearances of a few tenths of a millimetre, until that would swamp a very large part.
double occ::deflection_for(const TopoDS_Shape &shape)
{
    Bnd_Box box;
    BRepBndLib::Add(shape, box, false);
    bool is_bounded = !box.IsVoid() && !box.IsOpen();
    double size = is_bounded ? std::sqrt(box.SquareExtent()) : 0;
    constexpr double usual_fraction = 2e-4;
    constexpr double large_part_fraction = 2e-5;
    constexpr double finest = 0.01;
    constexpr double coarsest = 0.1;
    return clamped(usual_fraction * size, finest, greater(coarsest, large_part_fraction * size));
}

cad_shape occ::mesh_shape(const TopoDS_Shape &shape, const face_colours &colours, const gp_Trsf &baked,
                          failed_faces *out_failed)
{
    std::map<const TopoDS_TShape *, face_mesh> meshes = mesh_faces(shape, deflection_for(shape));
    TopTools_MapOfShape solid_faces;
    for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next()) {
        TopExp::MapShapes(solid.Current(), solid_faces);
    }
    shape_builder builder = {};
    for (TopExp_Explorer faces(shape, TopAbs_FACE); faces.More(); faces.Next()) {
        const TopoDS_Shape &face = faces.Current();
        const face_mesh &result = meshes[face.TShape().get()];

        // The kernel takes a face's side from its surface as placed, so a mirror turns the face over.
        const gp_Trsf &location = face.Location().Transformation();
        bool is_reversed = (face.Orientation() == TopAbs_REVERSED) != is_mirror(location);
        for (const shared_mesh &piece : result.pieces) {
            add_piece(*piece, baked * location, is_reversed, &builder);
        }
        if (result.is_faulty() && !result.is_sliver) {
            std::vector<int> &failures = result.pieces.empty() ? out_failed->missing : out_failed->inexact;
            failures.push_back(builder.shape.mesh.faces.count);
        }
        const colour *face_colour = colours.Seek(face);
        shape_end_face(&builder, face_colour ? *face_colour : colour{}, solid_faces.Contains(face));
    }
    return shape_finish(&builder);
}
