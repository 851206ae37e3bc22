// OpenCASCADE's own XCAFDoc_MaterialTool is not used. It does not convert every unit of density, and it knows
// only the first of the three ways in which files name a material:
//
// - a property whose representation is called "material name", beside one with the density;
// - a MAKE_FROM_USAGE_OPTION, which ties the part to a product that is its raw material;
// - a MATERIAL_DESIGNATION.

#include "cad/import/occ_materials.h"

#include <Interface_EntityIterator.hxx>
#include <Interface_InterfaceModel.hxx>
#include <Interface_ReportEntity.hxx>
#include <STEPConstruct_UnitContext.hxx>
#include <StepBasic_ConversionBasedUnit.hxx>
#include <StepBasic_DerivedUnit.hxx>
#include <StepBasic_DerivedUnitElement.hxx>
#include <StepBasic_MeasureWithUnit.hxx>
#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepBasic_SiUnit.hxx>
#include <StepData_UndefinedEntity.hxx>
#include <StepRepr_DescriptiveRepresentationItem.hxx>
#include <StepRepr_MakeFromUsageOption.hxx>
#include <StepRepr_MaterialDesignation.hxx>
#include <StepRepr_MeasureRepresentationItem.hxx>
#include <StepRepr_ProductDefinitionShape.hxx>
#include <StepRepr_PropertyDefinitionRepresentation.hxx>
#include <StepRepr_Representation.hxx>
#include <StepRepr_ShapeAspect.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Iterator.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>

#include <set>
#include <vector>

namespace
{

using entity = Handle(Standard_Transient);

// In kilograms a cubic metre: a light foam, and a little over osmium.
constexpr double least_density = 5;
constexpr double greatest_density = 25000;

constexpr double grams_in_a_kilogram = 1000;

// A gram in a cubic centimetre, in kilograms a cubic metre.
constexpr double density_of_water = 1000;

// A unit may be defined by another, but a file whose units go round in a circle must not hang the import.
constexpr int deepest_conversion = 8;

struct material_search {
    Handle(Interface_InterfaceModel) file;
    Handle(Transfer_TransientProcess) transfer;
    std::map<int, occ::material> materials;   // by the number of a product definition or a shape aspect
    std::map<int, std::vector<entity>> items; // that represent a shape aspect
    std::vector<Handle(StepRepr_MakeFromUsageOption)> raw_material_links;
    std::set<const TopoDS_TShape *> product_shapes;
    std::set<std::string> troubles;
};

std::string text_of(const Handle(TCollection_HAsciiString) & text)
{
    return text.IsNull() ? "" : text->ToCString();
}

bool says(const Handle(TCollection_HAsciiString) & text, const char *word)
{
    return text_contains(text_of(text).c_str(), word);
}

// In kilograms or metres, or zero if it is neither a mass nor a length.
double size_of_unit(const Handle(StepBasic_NamedUnit) & unit, int depth, bool *out_is_mass)
{
    auto si_unit = Handle(StepBasic_SiUnit)::DownCast(unit);
    if (!si_unit.IsNull()) {
        double prefix =
            si_unit->HasPrefix() ? STEPConstruct_UnitContext::ConvertSiPrefix(si_unit->Prefix()) : 1;
        *out_is_mass = si_unit->Name() == StepBasic_sunGram;
        if (*out_is_mass) {
            return prefix / grams_in_a_kilogram;
        }
        return si_unit->Name() == StepBasic_sunMetre ? prefix : 0;
    }
    auto converted_unit = Handle(StepBasic_ConversionBasedUnit)::DownCast(unit);
    if (converted_unit.IsNull() || converted_unit->ConversionFactor().IsNull() ||
        depth == deepest_conversion) {
        return 0;
    }
    Handle(StepBasic_MeasureWithUnit) factor = converted_unit->ConversionFactor();
    return factor->ValueComponent() *
           size_of_unit(factor->UnitComponent().NamedUnit(), depth + 1, out_is_mass);
}

// In kilograms a cubic metre, or zero if it is not a mass over the cube of a length.
double size_of_density_unit(const Handle(StepBasic_DerivedUnit) & unit)
{
    double mass = 0;
    double length = 0;
    for (int i = 1; !unit.IsNull() && !unit->Elements().IsNull() && i <= unit->NbElements(); i++) {
        Handle(StepBasic_DerivedUnitElement) element = unit->ElementsValue(i);
        if (element.IsNull()) {
            return 0;
        }
        bool is_mass = false;
        double size = size_of_unit(element->Unit(), 0, &is_mass);
        if (element->Exponent() != (is_mass ? 1 : -3)) {
            return 0;
        }
        (is_mass ? mass : length) = size;
    }
    return length > 0 ? mass / (length * length * length) : 0;
}

// OpenCASCADE, and so FreeCAD, writes the exponents 3 and 2, and some Autodesk programs write zeros. Where
// the unit makes no sense the figure must tell: no solid has 25 g/cm3, and hardly any has as little as 25
// kg/m3.
double density_of(const Handle(StepBasic_MeasureWithUnit) & measure)
{
    double figure = measure->ValueComponent();
    double unit = size_of_density_unit(measure->UnitComponent().DerivedUnit());
    if (unit > 0) {
        return figure * unit;
    }
    return figure * density_of_water <= greatest_density ? figure * density_of_water : figure;
}

// A property of a product's shape is a property of the product.
int number_of_owner(const material_search &search, const entity &owner)
{
    auto shape = Handle(StepRepr_ProductDefinitionShape)::DownCast(owner);
    return search.file->Number(shape.IsNull() ? owner : shape->Definition().Value());
}

void read_density(material_search &search, const Handle(StepBasic_MeasureWithUnit) & measure, int owner)
{
    double density = measure.IsNull() ? 0 : density_of(measure);
    if (density >= least_density && density <= greatest_density) {
        search.materials[owner].density = density;
    } else if (density != 0) {
        search.troubles.insert("a density in the file is beyond that of any material, and is not used");
    }
}

// The standard has an identifier and then a name, but some programs put the property's title first, and some
// leave one of them empty.
std::string name_in(const Handle(StepRepr_DescriptiveRepresentationItem) & item, bool has_title)
{
    std::string identifier = has_title ? "" : text_of(item->Name());
    std::string name = text_of(item->Description());
    if (identifier.empty() || text_contains(name.c_str(), identifier.c_str())) {
        return name;
    }
    return name.empty() ? identifier : identifier + " (" + name + ")";
}

bool is_title_of_material(const Handle(TCollection_HAsciiString) & title)
{
    for (const char *word : {"material", "material name", "ptc_material_name", "werkstoff"}) {
        if (text_of(title).size() == strlen(word) && says(title, word)) {
            return true;
        }
    }
    return false;
}

void read_property(material_search &search, const Handle(StepRepr_PropertyDefinitionRepresentation) & link)
{
    Handle(StepRepr_PropertyDefinition) property = link->Definition().PropertyDefinition();
    Handle(StepRepr_Representation) content = link->UsedRepresentation();
    if (property.IsNull() || content.IsNull() || content->Items().IsNull()) {
        return;
    }
    int owner = number_of_owner(search, property->Definition().Value());
    for (int i = 1; i <= content->NbItems(); i++) {
        Handle(StepRepr_RepresentationItem) item = content->ItemsValue(i);
        auto words = Handle(StepRepr_DescriptiveRepresentationItem)::DownCast(item);
        auto figure = Handle(StepRepr_MeasureRepresentationItem)::DownCast(item);
        if (!words.IsNull()) {
            bool has_title = is_title_of_material(words->Name());
            if (has_title || is_title_of_material(content->Name())) {
                search.materials[owner].name = name_in(words, has_title);
            }
        } else if (!figure.IsNull() && says(figure->Name(), "density")) {
            read_density(search, figure->Measure(), owner);
        } else if (!item.IsNull() && !property->Definition().ShapeAspect().IsNull()) {
            search.items[owner].push_back(item);
        }
    }
}

// The standard gives it a set of owners. OpenCASCADE expects one, and keeps what it cannot read in a report.
void read_designation(material_search &search, int number)
{
    auto designation = Handle(StepRepr_MaterialDesignation)::DownCast(search.file->Value(number));
    Interface_EntityIterator owners;
    owners.AddItem(designation->OfDefinition().Value());
    if (search.file->IsRedefinedContent(number)) {
        auto as_written =
            Handle(StepData_UndefinedEntity)::DownCast(search.file->ReportEntity(number)->Content());
        if (!as_written.IsNull()) {
            as_written->FillShared(owners);
        }
    }
    if (owners.NbEntities() == 0) {
        search.materials[0].name = text_of(designation->Name());
    }
    for (owners.Start(); owners.More(); owners.Next()) {
        search.materials[number_of_owner(search, owners.Value())].name = text_of(designation->Name());
    }
}

TopoDS_Shape shape_of(const material_search &search, const entity &source)
{
    return TransferBRep::ShapeResult(search.transfer, source);
}

void read_entity(material_search &search, int number)
{
    const entity &source = search.file->Value(number);
    if (source->IsKind(STANDARD_TYPE(StepRepr_PropertyDefinitionRepresentation))) {
        read_property(search, Handle(StepRepr_PropertyDefinitionRepresentation)::DownCast(source));
    } else if (source->IsKind(STANDARD_TYPE(StepRepr_MaterialDesignation))) {
        read_designation(search, number);
    } else if (source->IsKind(STANDARD_TYPE(StepRepr_MakeFromUsageOption))) {
        search.raw_material_links.push_back(Handle(StepRepr_MakeFromUsageOption)::DownCast(source));
    } else if (source->IsKind(STANDARD_TYPE(StepBasic_ProductDefinition))) {
        search.product_shapes.insert(shape_of(search, source).TShape().get());
    }
}

// What a part says of itself stands. A blank that has a shape is a part too, and its name is no material's.
void take_raw_material(material_search &search, const Handle(StepRepr_MakeFromUsageOption) & link)
{
    Handle(StepBasic_ProductDefinition) stock = link->RelatedProductDefinition();
    if (stock.IsNull() || stock->Formation().IsNull() || stock->Formation()->OfProduct().IsNull()) {
        return;
    }
    occ::material raw_material = search.materials[search.file->Number(stock)];
    if (raw_material.name.empty() && !TopExp_Explorer(shape_of(search, stock), TopAbs_FACE).More()) {
        Handle(StepBasic_Product) product = stock->Formation()->OfProduct();
        raw_material.name = text_of(product->Name());
        if (raw_material.name.empty()) {
            raw_material.name = text_of(product->Id());
        }
    }
    occ::material &own_material = search.materials[search.file->Number(link->RelatingProductDefinition())];
    if (own_material.name.empty()) {
        own_material.name = raw_material.name;
    }
    if (own_material.density == 0) {
        own_material.density = raw_material.density;
    }
}

// An assembly's material is that of its own bodies, and not of the products in it.
void assign(const material_search &search, const TopoDS_Shape &shape, const occ::material &stuff,
            occ::shell_materials &materials)
{
    if (shape.IsNull()) {
        return;
    }
    if (shape.ShapeType() == TopAbs_SHELL) {
        materials.emplace(shape.TShape().get(), stuff);
        return;
    }
    for (TopoDS_Iterator piece(shape); shape.ShapeType() < TopAbs_SHELL && piece.More(); piece.Next()) {
        if (search.product_shapes.count(piece.Value().TShape().get()) == 0) {
            assign(search, piece.Value(), stuff, materials);
        }
    }
}

// The first material that a shell gets is the one that it keeps, so bodies come before their products.
void assign_all(material_search &search, occ::shell_materials &materials)
{
    for (const auto &[owner, stuff] : search.materials) {
        for (const entity &item : search.items[owner]) {
            assign(search, shape_of(search, item), stuff, materials);
        }
    }
    for (const auto &[owner, stuff] : search.materials) {
        bool is_product =
            owner > 0 && search.file->Value(owner)->IsKind(STANDARD_TYPE(StepBasic_ProductDefinition));
        bool says_anything = !stuff.name.empty() || stuff.density > 0;
        if (says_anything && is_product) {
            assign(search, shape_of(search, search.file->Value(owner)), stuff, materials);
        } else if (says_anything && search.items[owner].empty()) {
            search.troubles.insert("a material in the file is tied to no part, and is not used");
        }
    }
}

} // namespace

void occ::collect_materials(const Handle(XSControl_WorkSession) & session, shell_materials &materials,
                            cad_model *model)
{
    material_search search = {
        session->Model(), session->TransferReader()->TransientProcess(), {}, {}, {}, {}, {}};
    if (search.transfer.IsNull()) {
        return;
    }
    for (int number = 1; number <= search.file->NbEntities(); number++) {
        read_entity(search, number);
    }
    for (const Handle(StepRepr_MakeFromUsageOption) & link : search.raw_material_links) {
        take_raw_material(search, link);
    }
    assign_all(search, materials);
    for (const std::string &trouble : search.troubles) {
        cad_warn(model, "", trouble.c_str());
    }
}

cad_material occ::material_of(const shell_materials &materials, const TopoDS_Shape &shape)
{
    for (TopExp_Explorer shell(shape, TopAbs_SHELL); shell.More(); shell.Next()) {
        auto entry = materials.find(shell.Current().TShape().get());
        if (entry == materials.end()) {
            continue;
        }
        cad_material result = {nullptr, entry->second.density, false};
        if (!entry->second.name.empty()) {
            result.name = text_copy(entry->second.name.c_str());
            text_make_printable(result.name);
        }
        return result;
    }
    return {};
}
