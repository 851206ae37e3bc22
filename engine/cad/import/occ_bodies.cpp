#include "cad/import/occ_bodies.h"

#include <BRepBndLib.hxx>
#include <Bnd_Box.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>

#include <algorithm>
#include <regex>
#include <set>

namespace
{

// In millimetres. Bodies whose boxes come this close are in one place, whatever clearance they were given.
constexpr double widest_gap = 1;

// Fewer bodies that lie apart are often one item, such as the two rows of a pin header.
constexpr size_t fewest_scattered = 8;

// The regular expression recurses for each letter, and no CAD program makes up a name as long as this.
constexpr size_t longest_numbered_name = 100;

// CAD programs call a body by a word or a feature and a number, in the user's language: "Body1", "Solid 7",
// "Boss-Extrude2[1]" or "Body1 (3)".
bool is_numbered(const std::string &name)
{
    static const std::regex pattern(R"(\D*\d+(\[\d+\]| ?\(\d+\))*)");
    return name.size() < longest_numbered_name && std::regex_match(name, pattern);
}

// A designer who names bodies thinks of them as parts.
bool are_named_by_designer(const std::vector<std::string> &names)
{
    std::multiset<std::string> chosen_names;
    for (const std::string &name : names) {
        if (!is_numbered(name)) {
            chosen_names.insert(name);
        }
    }
    bool most_are_chosen = 2 * chosen_names.size() >= names.size();

    // The set is in order, so its ends are the same only if all its names are.
    return most_are_chosen && *chosen_names.begin() != *chosen_names.rbegin();
}

// A flood fill from the first body, through boxes that meet.
bool are_in_one_place(const std::vector<TopoDS_Shape> &solids)
{
    std::vector<Bnd_Box> boxes(solids.size());
    for (size_t i = 0; i < solids.size(); i++) {
        BRepBndLib::Add(solids[i], boxes[i], false);
        boxes[i].Enlarge(widest_gap / 2);
    }
    auto frontier = boxes.begin() + 1;
    for (auto next = boxes.begin(); next != frontier; ++next) {
        frontier =
            std::partition(frontier, boxes.end(), [&](const Bnd_Box &box) { return !box.IsOut(*next); });
    }
    return frontier == boxes.end();
}

} // namespace

void occ::collect_body_names(const Handle(XSControl_WorkSession) & session, body_names &names)
{
    Handle(Transfer_TransientProcess) transfer = session->TransferReader()->TransientProcess();
    for (int i = 1; !transfer.IsNull() && i <= transfer->NbMapped(); i++) {
        auto body = Handle(StepShape_ManifoldSolidBrep)::DownCast(transfer->Mapped(i));
        if (body.IsNull() || body->Name().IsNull()) {
            continue;
        }
        std::string name = body->Name()->ToCString();
        if (name == "NONE" || name.find_first_not_of(' ') == std::string::npos) {
            continue;
        }
        TopoDS_Shape shape = TransferBRep::ShapeResult(transfer->MapItem(i));
        for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next()) {
            names[solid.Current().TShape().get()] = name;
        }
        for (TopExp_Explorer shell(shape, TopAbs_SHELL, TopAbs_SOLID); shell.More(); shell.Next()) {
            names[shell.Current().TShape().get()] = name;
        }
    }
}

std::string occ::body_name(const body_names &names, const TopoDS_Shape &solid)
{
    auto entry = names.find(solid.TShape().get());
    return entry == names.end() ? "" : entry->second;
}

bool occ::are_separate_parts(const std::vector<TopoDS_Shape> &solids, const body_names &names)
{
    std::vector<std::string> body_names_given;
    for (const TopoDS_Shape &solid : solids) {
        std::string name = body_name(names, solid);
        if (!name.empty()) {
            body_names_given.push_back(name);
        }
    }
    if (body_names_given.size() < 2) {
        return false;
    }
    return are_named_by_designer(body_names_given) ||
           (body_names_given.size() >= fewest_scattered && !are_in_one_place(solids));
}
