// Tells a product that is one part, modelled in several bodies, from one whose bodies are parts. C++ only.

#pragma once

#include <TopoDS_Shape.hxx>
#include <XSControl_WorkSession.hxx>

#include <map>
#include <string>
#include <vector>

namespace occ
{

// What a file calls its solids, wherever they are placed. OpenCASCADE gives a solid that it cannot close as a
// shell, which then has the name.
using body_names = std::map<const TopoDS_TShape *, std::string>;

// Adds the names of the solids that were transferred from one STEP file.
void collect_body_names(const Handle(XSControl_WorkSession) & session, body_names &names);

// Empty if it has none.
std::string body_name(const body_names &names, const TopoDS_Shape &solid);

bool are_separate_parts(const std::vector<TopoDS_Shape> &solids, const body_names &names);

} // namespace occ
