// Reads a file into an XCAF document.

#include "cad/import/occ_tree.h"

#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <IGESCAFControl_Reader.hxx>
#include <Interface_CheckIterator.hxx>
#include <Message_ProgressIndicator.hxx>
#include <STEPCAFControl_Controller.hxx>
#include <STEPCAFControl_ExternFile.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <StepSelect_WorkLibrary.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XSControl_WorkSession.hxx>

#include <memory>
#include <sstream>
#include <string>

extern "C" {
#include "system/child.h"
}

namespace
{

// Passes OpenCASCADE's progress on to a watcher, and the watcher's cancelling back.
class relay : public Message_ProgressIndicator
{
public:
    explicit relay(const progress *listener) : watcher(listener)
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

// The STEP reader opens the files that an assembly refers to by itself, through its controller's library.
class step_files : public StepSelect_WorkLibrary
{
public:
    explicit step_files(import_context *owner) : context(owner)
    {
    }

    Standard_Integer ReadFile(Standard_CString path, Handle(Interface_InterfaceModel) & model,
                              const Handle(Interface_Protocol) & protocol) const override
    {
        bytes content;
        file_kind kind;
        error ignored_error; // warn_of_losses names each file that could not be loaded
        if (!import_load(context, path, &content, &kind, &ignored_error)) {
            return -1;
        }
        std::stringstream text;
        text.write(content.data, static_cast<std::streamsize>(content.size));
        free(content.data);
        return ReadStream(path, text, model, protocol);
    }

private:
    import_context *context;
};

// Once recorded, it serves every STEP reader of the process, which makes only the one import.
class step_controller : public STEPCAFControl_Controller
{
public:
    explicit step_controller(import_context *context)
    {
        myAdaptorLibrary = new step_files(context);
    }

    DEFINE_STANDARD_RTTI_INLINE(step_controller, STEPCAFControl_Controller)
};

using extern_files = NCollection_DataMap<TCollection_AsciiString, Handle(STEPCAFControl_ExternFile)>;

occ::body_facts facts_of_bodies(STEPCAFControl_Reader &reader, cad_model *model)
{
    occ::body_facts facts;
    auto collect = [&](const Handle(XSControl_WorkSession) & session) {
        occ::collect_body_names(session, facts.names);
        occ::collect_materials(session, facts.materials, model);
    };
    collect(reader.Reader().WS());
    for (extern_files::Iterator file(reader.ExternFiles()); file.More(); file.Next()) {
        if (file.Value()->GetLoadStatus() == IFSelect_RetDone) {
            collect(file.Value()->GetWS());
        }
    }
    return facts;
}

void warn_of_losses(STEPCAFControl_Reader &reader, cad_model *model)
{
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

bool read_step(import_context *context, const char *path, Handle(TDocStd_Document) & document,
               const Message_ProgressRange &range, occ::body_facts &out_facts)
{
    STEPCAFControl_Controller::Init();
    Handle(step_controller) controller = new step_controller(context);
    controller->AutoRecord();
    STEPCAFControl_Reader reader;
    reader.SetGDTMode(false);
    reader.SetViewMode(false);
    reader.SetLayerMode(false);
    reader.SetPropsMode(false);
    reader.SetMatMode(false);
    bool is_read = reader.ReadFile(path) == IFSelect_RetDone;
    if (is_read) {
        reader.Transfer(document, range);
        warn_of_losses(reader, context->model);
        out_facts = facts_of_bodies(reader, context->model);
    }
    return is_read;
}

bool read_iges(const bytes *content, Handle(TDocStd_Document) & document, const Message_ProgressRange &range)
{
    IGESCAFControl_Reader reader;
    reader.SetReadVisible(true);
    std::unique_ptr<char, void (*)(void *)> path(path_of_content(content), free);
    return path && reader.ReadFile(path.get()) == IFSelect_RetDone && reader.Transfer(document, range);
}

bool read_brep(const bytes *content, const Handle(TDocStd_Document) & document,
               const Message_ProgressRange &range)
{
    // Without this, OpenCASCADE reads on for ever at the end of a file that is cut off.
    std::istringstream file(std::string(content->data, content->size));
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

bool import_with_kernel(import_context *context, const char *path, cad_format format, const bytes *content,
                        error *out_error)
{
    return occ::guarded(out_error, [&] {
        Handle(TDocStd_Document) document = occ::new_document();
        relay indicator(context->watcher);
        Message_ProgressRange range = indicator.Start();
        occ::body_facts facts;
        bool is_read = false;
        if (format == CAD_STEP) {
            is_read = read_step(context, path, document, range, facts);
        } else if (format == CAD_IGES) {
            is_read = read_iges(content, document, range);
        } else {
            is_read = read_brep(content, document, range);
        }
        if (indicator.UserBreak()) {
            return FAIL(out_error, "cancelled");
        }
        if (!is_read) {
            return FAIL(out_error, "the file is damaged or cut off");
        }
        return occ::walk_document(document, facts, context->watcher, context->model) ||
               FAIL(out_error, "cancelled");
    });
}
