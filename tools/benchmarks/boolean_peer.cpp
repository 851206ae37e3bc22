#include <BRepAlgoAPI_Common.hxx>
#include <BRepBndLib.hxx>
#include <Bnd_Box.hxx>
#include <STEPControl_Reader.hxx>
#include <TopExp_Explorer.hxx>

#include <cmath>
#include <cstdlib>
#include <vector>

extern "C" {
#include "peers.h"
#include "system/system.h"
}

boolean_result boolean_peer_run(const char *path)
{
    STEPControl_Reader reader;
    std::vector<TopoDS_Shape> solids;
    if (reader.ReadFile(path) == IFSelect_RetDone && reader.TransferRoots() > 0) {
        for (TopExp_Explorer solid(reader.OneShape(), TopAbs_SOLID); solid.More(); solid.Next()) {
            solids.push_back(solid.Current());
        }
    }
    boolean_result result = {-clock_seconds(), 0, 0};
    std::vector<Bnd_Box> boxes(solids.size());
    for (size_t i = 0; i < solids.size(); i++) {
        BRepBndLib::Add(solids[i], boxes[i]);
        for (size_t k = 0; k < i; k++) {
            if (!boxes[i].IsOut(boxes[k])) {
                result.pairs++;
                result.overlapping +=
                    TopExp_Explorer(BRepAlgoAPI_Common(solids[i], solids[k]).Shape(), TopAbs_SOLID).More();
            }
        }
    }
    result.seconds += clock_seconds();
    return result;
}
