// The modeller's products, and the files that they are written to.

#include "cad/modeller/occ_modeller.h"

#include <APIHeaderSection_MakeHeader.hxx>
#include <BRepTools.hxx>
#include <IGESCAFControl_Writer.hxx>
#include <IGESControl_Controller.hxx>
#include <Interface_Static.hxx>
#include <Quantity_Color.hxx>
#include <STEPCAFControl_Controller.hxx>
#include <STEPCAFControl_Writer.hxx>
#include <StepData_StepModel.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TDataStd_Name.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>

namespace
{

Handle(XCAFDoc_ShapeTool) shapes_of(const modeller *shop)
{
    return XCAFDoc_DocumentTool::ShapeTool(shop->document->Main());
}

product add_product(modeller *shop, const char *name)
{
    shop->attempt([&] {
        shop->products.push_back(shapes_of(shop)->NewShape());
        TDataStd_Name::Set(shop->products.back(), TCollection_ExtendedString(name, true));
    });
    return {static_cast<int>(shop->products.size()) - 1};
}

const char *step_schema(cad_dialect dialect)
{
    if (dialect == STEP_AP203) {
        return "AP203";
    }
    return dialect == STEP_AP242 ? "AP242DIS" : "AP214IS";
}

bool write_step(const modeller *shop, const char *path, cad_dialect dialect)
{
    STEPCAFControl_Controller::Init();
    Interface_Static::SetCVal("write.step.schema", step_schema(dialect));
    Interface_Static::SetCVal("write.step.unit", dialect == STEP_IN_INCHES ? "INCH" : "MM");

    // Readers work out the edges' curves on their faces, and writing them would double the size.
    Interface_Static::SetIVal("write.surfacecurve.mode", 0);

    // Any prefix for their names, even an empty one, makes the writer put each part in a file of its own.
    const char *part_file_prefix = dialect == STEP_IN_SEPARATE_FILES ? "" : nullptr;
    STEPCAFControl_Writer writer;
    if (!writer.Transfer(shop->document, STEPControl_AsIs, part_file_prefix)) {
        return false;
    }
    APIHeaderSection_MakeHeader header(writer.ChangeWriter().Model());
    header.SetOriginatingSystem(new TCollection_HAsciiString("Fitter"));
    return writer.Write(path) == IFSelect_RetDone;
}

bool write_iges(const modeller *shop, const char *path, cad_dialect dialect)
{
    IGESControl_Controller::Init();
    Interface_Static::SetIVal("write.iges.brep.mode", dialect == IGES_SOLIDS ? 1 : 0);
    IGESCAFControl_Writer writer;
    return writer.Perform(shop->document, path);
}

bool write_brep(const modeller *shop, const char *path)
{
    TDF_LabelSequence roots;
    shapes_of(shop)->GetFreeShapes(roots);
    return roots.Size() == 1 && BRepTools::Write(XCAFDoc_ShapeTool::GetShape(roots.First()), path);
}

} // namespace

modeller *modeller_create(void)
{
    return static_cast<modeller *>(memory_check(new (std::nothrow) modeller));
}

void modeller_destroy(modeller *shop)
{
    delete shop;
}

product product_assembly(modeller *shop, const char *name)
{
    return add_product(shop, name);
}

product product_part(modeller *shop, const char *name, solid body, colour paint)
{
    product part = add_product(shop, name);
    shop->attempt([&] {
        shapes_of(shop)->SetShape(shop->products.back(), shop->solids.at(body.index));
        Quantity_Color rgb(paint.r / 255.0, paint.g / 255.0, paint.b / 255.0, Quantity_TOC_sRGB);
        if (paint.a) {
            XCAFDoc_DocumentTool::ColorTool(shop->document->Main())
                ->SetColor(shop->products.back(), rgb, XCAFDoc_ColorSurf);
        }
    });
    return part;
}

void product_place(modeller *shop, product assembly, product component, pose3d pose)
{
    shop->attempt([&] {
        shapes_of(shop)->AddComponent(shop->products.at(assembly.index), shop->products.at(component.index),
                                      occ::to_trsf(pose));
    });
}

bool modeller_write(modeller *shop, const char *path, cad_dialect dialect, error *out_error)
{
    bool is_written = false;
    shop->attempt([&] {
        shapes_of(shop)->UpdateAssemblies();
        if (dialect == NATIVE_BREP) {
            is_written = write_brep(shop, path);
        } else if (dialect == IGES_SOLIDS || dialect == IGES_FACES) {
            is_written = write_iges(shop, path, dialect);
        } else {
            is_written = write_step(shop, path, dialect);
        }
    });
    return is_written ||
           FAIL(out_error, "%s: %s", path, shop->failed ? shop->failure.message : "cannot write it");
}
