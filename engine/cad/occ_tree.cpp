// Walks an XCAF document's assembly tree, and decides what counts as one part.

#include "cad/occ.h"

#include <BRepBuilderAPI_Sewing.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Quantity_ColorRGBA.hxx>
#include <ShapeFix_Solid.hxx>
#include <TDF_LabelSequence.hxx>
#include <TDataStd_Name.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <gp_Quaternion.hxx>

#include <functional>
#include <map>
#include <regex>
#include <string>
#include <vector>

namespace
{

using shape_list = std::vector<TopoDS_Shape>;

// What a product is made of, apart from the other products that it holds.
struct product {
    shape_list parts;
    std::vector<int> meshed; // by part: its shape in the model, or -1
    occ::face_colours colours;
    std::vector<TDF_Label> components;
};

struct walk {
    Handle(XCAFDoc_ColorTool) colour_tool;
    const progress *watcher;
    cad_model *model;
    int label_count;
    std::map<int, product> products;
    bool cancelled;
};

// Empty for the names that OpenCASCADE makes up.
std::string name_of(const TDF_Label &label)
{
    static const std::regex made_up(
        R"(\s*|SOLID|SHELL|FACE|COMPOUND|COMPSOLID|ASSEMBLY|=>.*|Open CASCADE .* translator.*)");
    Handle(TDataStd_Name) name;
    std::string text = label.FindAttribute(TDataStd_Name::GetID(), name)
                           ? TCollection_AsciiString(name->Get()).ToCString()
                           : "";
    return text.size() < 100 && std::regex_match(text, made_up) ? "" : text;
}

colour colour_of(const walk &job, const TDF_Label &label, colour otherwise)
{
    Quantity_ColorRGBA found;
    if (!job.colour_tool->GetColor(label, XCAFDoc_ColorSurf, found) &&
        !job.colour_tool->GetColor(label, XCAFDoc_ColorGen, found)) {
        return otherwise;
    }
    double rgb[3];
    found.GetRGB().Values(rgb[0], rgb[1], rgb[2], Quantity_TOC_sRGB);
    auto byte = [&](int i) {
        return static_cast<uint8_t>(std::lround(255 * rgb[i]));
    };
    return {byte(0), byte(1), byte(2), 255};
}

void paint(const TopoDS_Shape &shape, colour given, occ::face_colours &colours)
{
    for (TopExp_Explorer face(shape, TopAbs_FACE); given.a && face.More(); face.Next()) {
        colours.Bind(face.Current(), given);
    }
}

// The colour of a face beats that of its solid, which beats that of the whole.
void paint_label(const walk &job, const TDF_Label &label, const TopLoc_Location &location, colour whole,
                 occ::face_colours &colours)
{
    paint(XCAFDoc_ShapeTool::GetShape(label).Moved(location), whole, colours);
    TDF_LabelSequence pieces;
    XCAFDoc_ShapeTool::GetSubShapes(label, pieces);
    for (int type = TopAbs_COMPOUND; type <= TopAbs_FACE; type++) {
        for (const TDF_Label &piece : pieces) {
            TopoDS_Shape shape = XCAFDoc_ShapeTool::GetShape(piece);
            if (!shape.IsNull() && shape.ShapeType() == type) {
                paint(shape.Moved(location), colour_of(job, piece, {}), colours);
            }
        }
    }
}

shape_list explore(const TopoDS_Shape &shape, TopAbs_ShapeEnum wanted,
                   TopAbs_ShapeEnum outside = TopAbs_SHAPE)
{
    shape_list found;
    for (TopExp_Explorer piece(shape, wanted, outside); piece.More(); piece.Next()) {
        found.push_back(piece.Current());
    }
    return found;
}

TopoDS_Shape compound_of(const shape_list &shapes)
{
    TopoDS_Compound compound;
    BRep_Builder().MakeCompound(compound);
    for (const TopoDS_Shape &shape : shapes) {
        BRep_Builder().Add(compound, shape);
    }
    return compound;
}

// IGES files often hold a solid as loose faces.
shape_list sew(const TopoDS_Shape &faces, occ::face_colours &colours)
{
    BRepBuilderAPI_Sewing sewing(0.01);
    sewing.Add(faces);
    sewing.Perform();
    for (const TopoDS_Shape &face : explore(faces, TopAbs_FACE)) {
        if (colours.IsBound(face)) {
            paint(sewing.ModifiedSubShape(face), colours.Find(face), colours);
        }
    }
    shape_list bodies = explore(sewing.SewedShape(), TopAbs_FACE, TopAbs_SHELL);
    for (const TopoDS_Shape &shell : explore(sewing.SewedShape(), TopAbs_SHELL)) {
        bodies.push_back(BRep_Tool::IsClosed(shell) ? ShapeFix_Solid().SolidFromShell(TopoDS::Shell(shell))
                                                    : shell);
    }
    return bodies;
}

// Each body with a solid in it is a part. Sheets, such as the threads drawn on a screw, join the first.
void group_bodies(shape_list bodies, bool split_solids, product &made)
{
    TopoDS_Shape all = compound_of(bodies);
    if (explore(all, TopAbs_SHELL).empty() && explore(all, TopAbs_FACE).size() > 1) {
        bodies = sew(all, made.colours);
    }
    shape_list sheets;
    for (const TopoDS_Shape &body : bodies) {
        shape_list solids = explore(body, TopAbs_SOLID);
        shape_list loose = explore(body, TopAbs_FACE, TopAbs_SOLID);
        sheets.insert(sheets.end(), loose.begin(), loose.end());
        if (!split_solids && !solids.empty()) {
            solids = {compound_of(solids)};
        }
        made.parts.insert(made.parts.end(), solids.begin(), solids.end());
    }
    if (!sheets.empty()) {
        made.parts.resize(std::max<size_t>(made.parts.size(), 1), compound_of({}));
        sheets.insert(sheets.begin(), made.parts[0]);
        made.parts[0] = compound_of(sheets);
    }
    made.meshed.assign(made.parts.size(), -1);
}

// OpenCASCADE presents some products as assemblies of nameless bodies.
product take_apart(const walk &job, const TDF_Label &label, bool is_root)
{
    product made;
    shape_list bodies;
    TDF_LabelSequence components;
    if (!XCAFDoc_ShapeTool::GetComponents(label, components)) {
        bodies.push_back(XCAFDoc_ShapeTool::GetShape(label));
        paint_label(job, label, {}, {}, made.colours);
    }
    for (const TDF_Label &component : components) {
        TDF_Label referred;
        XCAFDoc_ShapeTool::GetReferredShape(component, referred);
        TDF_LabelSequence users;
        if (XCAFDoc_ShapeTool::IsAssembly(referred) || !name_of(referred).empty() ||
            XCAFDoc_ShapeTool::GetUsers(referred, users) > 1) {
            made.components.push_back(component);
            continue;
        }
        bodies.push_back(XCAFDoc_ShapeTool::GetShape(component));
        paint_label(job, referred, XCAFDoc_ShapeTool::GetLocation(component),
                    colour_of(job, component, colour_of(job, referred, {})), made.colours);
    }
    bodies.erase(std::remove_if(bodies.begin(), bodies.end(), std::mem_fn(&TopoDS_Shape::IsNull)),
                 bodies.end());
    group_bodies(bodies, is_root && made.components.empty(), made);
    return made;
}

int mesh_part(walk &job, const product &made, size_t part, const std::string &name, const gp_Trsf &baked)
{
    job.cancelled = job.cancelled ||
                    !progress_report(job.watcher, "Meshing",
                                     lesser(static_cast<double>(job.products.size()) / job.label_count, 1));
    cad_shape shape = occ::mesh_shape(made.parts[part], made.colours, baked);
    int lost = 0;
    for (int i = 0; i < shape.mesh.faces.count; i++) {
        lost += shape.mesh.faces.items[i].triangle_count == 0;
    }
    if (lost > 0) {
        cad_warn(job.model, name.c_str(),
                 (std::to_string(lost) + " of its faces could not be meshed").c_str());
    }
    if (shape.mesh.triangles.count > 0) {
        return cad_add_shape(job.model, shape);
    }
    cad_shape_free(&shape);
    return -1;
}

void add_part(walk &job, product &made, size_t part, const std::string &name, cad_node node,
              const gp_Trsf &placed)
{
    if (std::fabs(placed.ScaleFactor() - 1) > 1e-9) {
        node.shape = mesh_part(job, made, part, name, placed);
    } else {
        gp_Quaternion rotation = placed.GetRotation();
        node.pose = pose_unit({{rotation.W(), rotation.X(), rotation.Y(), rotation.Z()},
                               occ::to_vec(placed.TranslationPart())});
        node.shape = made.meshed[part] =
            made.meshed[part] >= 0 ? made.meshed[part] : mesh_part(job, made, part, name, {});
    }
    if (node.shape >= 0) {
        cad_add_node(job.model, name.c_str(), node);
    }
}

void visit(walk &job, const TDF_Label &instance, cad_node node, const gp_Trsf &above)
{
    TDF_Label label = instance;
    bool is_reference = XCAFDoc_ShapeTool::GetReferredShape(instance, label);
    gp_Trsf placed = is_reference ? above * XCAFDoc_ShapeTool::GetLocation(instance).Transformation() : above;
    if (job.products.count(label.Tag()) == 0) {
        job.products[label.Tag()] = take_apart(job, label, node.parent < 0);
    }
    product &made = job.products[label.Tag()];
    std::string name = name_of(label).empty() ? name_of(instance) : name_of(label);
    node.colour = colour_of(job, instance, colour_of(job, label, node.colour));
    if (made.parts.size() > 1 || !made.components.empty()) {
        node.parent = cad_add_node(job.model, name.c_str(), node);
    }
    for (size_t part = 0; part < made.parts.size() && !job.cancelled; part++) {
        add_part(job, made, part, name, node, placed);
    }
    for (size_t i = 0; i < made.components.size() && !job.cancelled; i++) {
        visit(job, made.components[i], node, placed);
    }
}

} // namespace

bool occ::walk_document(const Handle(TDocStd_Document) & document, const progress *watcher, cad_model *model)
{
    Handle(XCAFDoc_ShapeTool) shapes = XCAFDoc_DocumentTool::ShapeTool(document->Main());
    walk job = {XCAFDoc_DocumentTool::ColorTool(document->Main()),
                watcher,
                model,
                shapes->Label().NbChildren(),
                {},
                false};
    TDF_LabelSequence roots;
    shapes->GetFreeShapes(roots);
    for (const TDF_Label &root : roots) {
        visit(job, root, {nullptr, -1, -1, pose_identity(), {}}, {});
    }
    return !job.cancelled;
}
