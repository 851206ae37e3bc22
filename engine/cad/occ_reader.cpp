// Reads a file into an XCAF document.

#include "cad/occ.h"

#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <IGESCAFControl_Reader.hxx>
#include <Interface_CheckIterator.hxx>
#include <Message.hxx>
#include <Message_ProgressIndicator.hxx>
#include <STEPCAFControl_ExternFile.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XSControl_WorkSession.hxx>

#include <fstream>
#include <string>

namespace
{

class relay : public Message_ProgressIndicator
{
public:
    explicit relay(const progress *told) : watcher(told)
    {
    }

    Standard_Boolean UserBreak() override
    {
        return cancelled;
    }

    void Show(const Message_ProgressScope & /*scope*/, Standard_Boolean /*forced*/) override
    {
        cancelled = cancelled || !progress_report(watcher, "Reading", GetPosition());
    }

private:
    const progress *watcher;
    bool cancelled = false;
};

void warn_of_losses(STEPCAFControl_Reader &reader, cad_model *model)
{
    using extern_files = NCollection_DataMap<TCollection_AsciiString, Handle(STEPCAFControl_ExternFile)>;
    for (extern_files::Iterator file(reader.ExternFiles()); file.More(); file.Next()) {
        if (file.Value()->GetLoadStatus() != IFSelect_RetDone) {
            cad_warn(model, file.Key().ToCString(),
                     "the assembly refers to this file, which is missing or unreadable");
        }
    }
    if (reader.Reader().WS()->Model()->GlobalCheck()->HasFailed()) {
        cad_warn(model, "the file has faults", "some of its geometry may be missing");
    }
}

bool read_step(const char *path, Handle(TDocStd_Document) & document, const Message_ProgressRange &range,
               cad_model *model)
{
    STEPCAFControl_Reader reader;
    reader.SetGDTMode(false);
    reader.SetViewMode(false);
    reader.SetLayerMode(false);
    reader.SetPropsMode(false);
    if (reader.ReadFile(path) != IFSelect_RetDone) {
        return false;
    }
    reader.Transfer(document, range);
    warn_of_losses(reader, model);
    return true;
}

bool read_iges(const char *path, Handle(TDocStd_Document) & document, const Message_ProgressRange &range)
{
    IGESCAFControl_Reader reader;
    reader.SetReadVisible(true);
    return reader.ReadFile(path) == IFSelect_RetDone && reader.Transfer(document, range);
}

bool read_brep(const char *path, const Handle(TDocStd_Document) & document,
               const Message_ProgressRange &range)
{
    // Without this, OpenCASCADE reads on for ever at the end of a file that is cut off.
    std::ifstream file(path, std::ios::binary);
    file.exceptions(std::ios::failbit);
    TopoDS_Shape shape;
    try {
        BRepTools::Read(shape, file, BRep_Builder(), range);
    } catch (const std::ios::failure &) {
        return false;
    }
    return !shape.IsNull() && !XCAFDoc_DocumentTool::ShapeTool(document->Main())->AddShape(shape).IsNull();
}

} // namespace

Handle(TDocStd_Document) occ::new_document()
{
    Message::DefaultMessenger()->ChangePrinters().Clear();
    Handle(TDocStd_Document) document = new TDocStd_Document("BinXCAF");
    XCAFDoc_DocumentTool::Set(document->Main(), false);
    return document;
}

bool cad_read_with_kernel(const char *path, cad_format format, const progress *watcher, cad_model *model,
                          error *out_error)
{
    return occ::guarded(out_error, [&] {
        Handle(TDocStd_Document) document = occ::new_document();
        relay indicator(watcher);
        Message_ProgressRange range = indicator.Start();
        bool read = format == CAD_STEP   ? read_step(path, document, range, model)
                    : format == CAD_IGES ? read_iges(path, document, range)
                                         : read_brep(path, document, range);
        if (!read && !indicator.UserBreak()) {
            return FAIL(out_error, "the file is damaged or cut off");
        }
        return (!indicator.UserBreak() && occ::walk_document(document, watcher, model)) ||
               FAIL(out_error, "cancelled");
    });
}
