// Walks an XCAF document's assembly tree, and decides what counts as one part.

#include "cad/import/occ_tree.h"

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
#include <set>
#include <string>
#include <vector>

extern "C" {
#include "system/job.h"
}

namespace
{

using shape_list = std::vector<TopoDS_Shape>;

// What becomes one part.
struct product_part {
    TopoDS_Shape shape;
    std::string name;     // or empty, if it goes by the name of its product
    int shape_index = -1; // its shape in the model
};

// What a product is made of, apart from the other products that it holds.
struct product {
    // The solids that the file holds as one shape are a group, of one part or of a part for each.
    std::vector<std::vector<product_part>> groups;
    occ::face_colours colours;
    std::vector<TDF_Label> components;
};

// One shape of the model, to be meshed once the whole tree is known.
struct mesh_request {
    TopoDS_Shape shape;
    const occ::face_colours *colours;
    gp_Trsf baked; // a placement that scales or mirrors, and so must go into the mesh itself
    std::string name;
    std::vector<std::string> troubles;
    int index;
};

struct traversal_context {
    Handle(XCAFDoc_ColorTool) colour_tool;
    const occ::body_facts *facts;
    cad_model *model;
    std::map<int, product> products;

    // The first can be meshed at the same time. The second share an edge or a face with an earlier request.
    std::vector<mesh_request> parallel_requests, serial_requests;
    std::set<const TopoDS_TShape *> requested_elements; // the edges and faces of both
};

// Empty for the names that OpenCASCADE makes up.
std::string name_of(const TDF_Label &label)
{
    static const std::regex made_up_pattern(
        R"(\s*|SOLID|SHELL|FACE|COMPOUND|COMPSOLID|ASSEMBLY|=>.*|Open CASCADE .* translator.*)");
    Handle(TDataStd_Name) name;
    if (!label.FindAttribute(TDataStd_Name::GetID(), name)) {
        return "";
    }
    constexpr size_t longest_made_up = 100; // std::regex recurses for each character
    std::string text = TCollection_AsciiString(name->Get()).ToCString();
    bool is_made_up = text.size() < longest_made_up && std::regex_match(text, made_up_pattern);
    return is_made_up ? "" : text;
}

colour colour_of(const traversal_context &tree, const TDF_Label &label, colour fallback)
{
    Quantity_ColorRGBA result;
    if (!tree.colour_tool->GetColor(label, XCAFDoc_ColorSurf, result) &&
        !tree.colour_tool->GetColor(label, XCAFDoc_ColorGen, result)) {
        return fallback;
    }
    double rgb[3];
    result.GetRGB().Values(rgb[0], rgb[1], rgb[2], Quantity_TOC_sRGB);
    auto byte = [&](int i) {
        return static_cast<uint8_t>(std::lround(UINT8_MAX * rgb[i]));
    };
    return {byte(0), byte(1), byte(2), UINT8_MAX};
}

void paint(const TopoDS_Shape &shape, colour face_colour, occ::face_colours &colours)
{
    bool has_colour = face_colour.a != 0;
    for (TopExp_Explorer face(shape, TopAbs_FACE); has_colour && face.More(); face.Next()) {
        colours.Bind(face.Current(), face_colour);
    }
}

// The colour of a face beats that of its solid, which beats that of the whole.
void paint_label(const traversal_context &tree, const TDF_Label &label, const TopLoc_Location &location,
                 colour base_colour, occ::face_colours &colours)
{
    paint(XCAFDoc_ShapeTool::GetShape(label).Moved(location), base_colour, colours);
    TDF_LabelSequence pieces;
    XCAFDoc_ShapeTool::GetSubShapes(label, pieces);
    for (int type = TopAbs_COMPOUND; type <= TopAbs_FACE; type++) {
        for (const TDF_Label &piece : pieces) {
            TopoDS_Shape shape = XCAFDoc_ShapeTool::GetShape(piece);
            if (!shape.IsNull() && shape.ShapeType() == type) {
                paint(shape.Moved(location), colour_of(tree, piece, {}), colours);
            }
        }
    }
}

shape_list explore(const TopoDS_Shape &shape, TopAbs_ShapeEnum type, TopAbs_ShapeEnum outside = TopAbs_SHAPE)
{
    shape_list result;
    for (TopExp_Explorer piece(shape, type, outside); piece.More(); piece.Next()) {
        result.push_back(piece.Current());
    }
    return result;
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
    constexpr double widest_seam = 0.01;
    BRepBuilderAPI_Sewing sewing(widest_seam);
    sewing.Add(faces);
    sewing.Perform();
    for (const TopoDS_Shape &face : explore(faces, TopAbs_FACE)) {
        if (colours.IsBound(face)) {
            paint(sewing.ModifiedSubShape(face), colours.Find(face), colours);
        }
    }
    shape_list bodies = explore(sewing.SewedShape(), TopAbs_FACE, TopAbs_SHELL);
    for (const TopoDS_Shape &shell : explore(sewing.SewedShape(), TopAbs_SHELL)) {
        if (BRep_Tool::IsClosed(shell)) {
            bodies.push_back(ShapeFix_Solid().SolidFromShell(TopoDS::Shell(shell)));
        } else {
            bodies.push_back(shell);
        }
    }
    return bodies;
}

// Adds a group with a part for each of a shape's solids, and adds its other faces to the sheets. It returns
// false, with nothing added, if the solids are the pieces of one part.
bool add_bodies_as_parts(const TopoDS_Shape &shape, const occ::body_names &names, product &contents,
                         shape_list &sheets)
{
    shape_list solids = explore(shape, TopAbs_SOLID);
    shape_list loose_faces = explore(shape, TopAbs_FACE, TopAbs_SHELL);
    for (const TopoDS_Shape &shell : explore(shape, TopAbs_SHELL, TopAbs_SOLID)) {
        bool is_unclosed_solid = !occ::body_name(names, shell).empty();
        if (is_unclosed_solid) {
            solids.push_back(shell);
        } else {
            loose_faces.push_back(shell);
        }
    }
    if (!occ::are_separate_parts(solids, names)) {
        return false;
    }
    contents.groups.emplace_back();
    for (const TopoDS_Shape &solid : solids) {
        contents.groups.back().push_back({solid, occ::body_name(names, solid)});
    }
    sheets.insert(sheets.end(), loose_faces.begin(), loose_faces.end());
    return true;
}

// Each body with a solid in it is a group. Sheets, such as the threads drawn on a screw, join the first part.
void group_bodies(const traversal_context &tree, shape_list bodies, bool is_whole_file, product &contents)
{
    TopoDS_Shape compound = compound_of(bodies);
    if (explore(compound, TopAbs_SHELL).empty() && explore(compound, TopAbs_FACE).size() > 1) {
        bodies = sew(compound, contents.colours);
    }
    shape_list sheets;
    for (const TopoDS_Shape &body : bodies) {
        if (!is_whole_file && add_bodies_as_parts(body, tree.facts->names, contents, sheets)) {
            continue;
        }
        shape_list solids = explore(body, TopAbs_SOLID);
        shape_list loose_faces = explore(body, TopAbs_FACE, TopAbs_SOLID);
        sheets.insert(sheets.end(), loose_faces.begin(), loose_faces.end());
        if (is_whole_file) {
            for (const TopoDS_Shape &solid : solids) {
                contents.groups.push_back({{solid, ""}});
            }
        } else if (!solids.empty()) {
            contents.groups.push_back({{compound_of(solids), ""}});
        }
    }
    if (!sheets.empty()) {
        if (contents.groups.empty()) {
            contents.groups.push_back({{compound_of({}), ""}});
        }
        TopoDS_Shape &first = contents.groups[0][0].shape;
        sheets.insert(sheets.begin(), first);
        first = compound_of(sheets);
    }
}

// OpenCASCADE presents some products as assemblies of nameless bodies.
product take_apart(const traversal_context &tree, const TDF_Label &label, bool is_root)
{
    product contents;
    shape_list bodies;
    TDF_LabelSequence components;
    if (!XCAFDoc_ShapeTool::GetComponents(label, components)) {
        bodies.push_back(XCAFDoc_ShapeTool::GetShape(label));
        paint_label(tree, label, {}, {}, contents.colours);
    }
    for (const TDF_Label &component : components) {
        TDF_Label definition;
        XCAFDoc_ShapeTool::GetReferredShape(component, definition);
        TDF_LabelSequence users;
        if (XCAFDoc_ShapeTool::IsAssembly(definition) || !name_of(definition).empty() ||
            XCAFDoc_ShapeTool::GetUsers(definition, users) > 1) {
            contents.components.push_back(component);
            continue;
        }
        bodies.push_back(XCAFDoc_ShapeTool::GetShape(component));
        paint_label(tree, definition, XCAFDoc_ShapeTool::GetLocation(component),
                    colour_of(tree, component, colour_of(tree, definition, {})), contents.colours);
    }
    bodies.erase(std::remove_if(bodies.begin(), bodies.end(), std::mem_fn(&TopoDS_Shape::IsNull)),
                 bodies.end());
    group_bodies(tree, bodies, is_root && contents.components.empty(), contents);
    return contents;
}

int request_mesh(traversal_context &tree, const product &contents, const product_part &part,
                 const std::string &name, const gp_Trsf &baked)
{
    std::set<const TopoDS_TShape *> elements;
    for (TopAbs_ShapeEnum type : {TopAbs_EDGE, TopAbs_FACE}) {
        for (const TopoDS_Shape &piece : explore(part.shape, type)) {
            elements.insert(piece.TShape().get());
        }
    }

    // The kernel writes its mesh into the edges and faces, so shapes that share any cannot be meshed at once.
    // The merge leaves in `elements` those that an earlier shape has too.
    tree.requested_elements.merge(elements);
    int index = cad_add_shape(tree.model, {});
    std::vector<mesh_request> &queue = elements.empty() ? tree.parallel_requests : tree.serial_requests;
    queue.push_back({part.shape, &contents.colours, baked, name, {}, index});
    return index;
}

// Such as "faces 2, 7 of 12". They are numbered from 1, in the order of their file.
std::string name_faces(const std::vector<int> &faces, int face_count)
{
    constexpr size_t most_listed = 10;
    std::string words = faces.size() > 1 ? "faces " : "face ";
    for (size_t i = 0; i < faces.size() && i < most_listed; i++) {
        words += (i > 0 ? ", " : "") + std::to_string(faces[i] + 1);
    }
    if (faces.size() > most_listed) {
        words += " and " + std::to_string(faces.size() - most_listed) + " more";
    }
    return words + " of " + std::to_string(face_count);
}

void mesh_one(cad_model *model, mesh_request &request)
{
    error failure;
    occ::failed_faces failures;
    cad_shape &shape = model->shapes.items[request.index];
    bool is_meshed = occ::guarded(&failure, [&] {
        shape = occ::mesh_shape(request.shape, *request.colours, request.baked, &failures);
        return true;
    });
    int face_count = shape.mesh.faces.count;
    if (!is_meshed) {
        request.troubles.emplace_back(failure.message);
    } else if (!failures.missing.empty()) {
        request.troubles.push_back(name_faces(failures.missing, face_count) + " could not be meshed");
    } else if (shape.mesh.triangles.count == 0) {
        request.troubles.emplace_back("it is left out, since its faces are too thin to mesh");
    }
    if (!failures.inexact.empty()) {
        request.troubles.push_back(name_faces(failures.inexact, face_count) +
                                   " could not be meshed exactly, so contact there may be wrong");
    }
}

bool mesh_all(traversal_context &tree, const progress *watcher)
{
    job_piece *fill_one = [](void *argument, int index) {
        traversal_context *traversal = static_cast<traversal_context *>(argument);
        mesh_one(traversal->model, traversal->parallel_requests[static_cast<size_t>(index)]);
    };
    if (!job_spread(fill_one, &tree, static_cast<int>(tree.parallel_requests.size()), "Meshing", watcher)) {
        return false;
    }
    for (mesh_request &request : tree.serial_requests) {
        mesh_one(tree.model, request);
    }
    for (const std::vector<mesh_request> *requests : {&tree.parallel_requests, &tree.serial_requests}) {
        for (const mesh_request &request : *requests) {
            tree.model->shapes.items[request.index].material =
                occ::material_of(tree.facts->materials, request.shape);
            for (const std::string &trouble : request.troubles) {
                cad_warn(tree.model, request.name.c_str(), trouble.c_str());
            }
        }
    }
    cad_mark_default_materials(tree.model);
    return true;
}

void add_part(traversal_context &tree, const product &contents, product_part &part,
              const std::string &product_name, cad_node node, const gp_Trsf &placement)
{
    const std::string &name = part.name.empty() ? product_name : part.name;
    constexpr double scale_rounding = 1e-9;
    if (std::fabs(placement.ScaleFactor() - 1) > scale_rounding) {
        node.shape = request_mesh(tree, contents, part, name, placement);
    } else {
        gp_Quaternion rotation = placement.GetRotation();
        node.pose = pose_unit({{rotation.W(), rotation.X(), rotation.Y(), rotation.Z()},
                               occ::to_vec(placement.TranslationPart())});
        if (part.shape_index < 0) {
            part.shape_index = request_mesh(tree, contents, part, name, {});
        }
        node.shape = part.shape_index;
    }
    cad_add_node(tree.model, name.c_str(), node);
}

int add_subassembly(traversal_context &tree, const std::string &name, cad_node node, bool has_bodies)
{
    node.has_bodies = has_bodies;
    return cad_add_node(tree.model, name.c_str(), node);
}

// A group has one node of the product's name, so its id is the same whether it is one part or several.
void add_group(traversal_context &tree, const product &contents, std::vector<product_part> &group,
               const std::string &name, cad_node node, const gp_Trsf &placement)
{
    if (group.size() > 1) {
        node.parent = add_subassembly(tree, name, node, true);
    }
    for (product_part &part : group) {
        add_part(tree, contents, part, name, node, placement);
    }
}

// Adds an instance of a product, and all that is under it. Each product is taken apart once, however often it
// is used.
void visit(traversal_context &tree, const TDF_Label &instance, cad_node node, const gp_Trsf &parent_placement)
{
    TDF_Label label = instance;
    gp_Trsf placement = parent_placement;
    if (XCAFDoc_ShapeTool::GetReferredShape(instance, label)) {
        placement = parent_placement * XCAFDoc_ShapeTool::GetLocation(instance).Transformation();
    }
    if (tree.products.count(label.Tag()) == 0) {
        tree.products[label.Tag()] = take_apart(tree, label, node.parent < 0);
    }
    product &contents = tree.products[label.Tag()];
    std::string name = name_of(label);
    if (name.empty()) {
        name = name_of(instance);
    }
    node.colour = colour_of(tree, instance, colour_of(tree, label, node.colour));
    if (contents.groups.size() > 1 || !contents.components.empty()) {
        node.parent = add_subassembly(tree, name, node, contents.components.empty());
    }
    for (std::vector<product_part> &group : contents.groups) {
        add_group(tree, contents, group, name, node, placement);
    }
    for (size_t i = 0; i < contents.components.size(); i++) {
        visit(tree, contents.components[i], node, placement);
    }
}

} // namespace

bool occ::walk_document(const Handle(TDocStd_Document) & document, const body_facts &facts,
                        const progress *watcher, cad_model *model)
{
    Handle(XCAFDoc_ShapeTool) shapes = XCAFDoc_DocumentTool::ShapeTool(document->Main());
    traversal_context tree = {
        XCAFDoc_DocumentTool::ColorTool(document->Main()), &facts, model, {}, {}, {}, {}};
    TDF_LabelSequence roots;
    shapes->GetFreeShapes(roots);
    for (const TDF_Label &root : roots) {
        visit(tree, root, cad_node_under(-1), {});
    }
    return mesh_all(tree, watcher);
}
