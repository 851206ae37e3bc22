// The modeller's state. C++ only.

#pragma once

#include "cad/meshing/meshing.h"

#include <TDF_Label.hxx>

#include <vector>

extern "C" {
#include "cad/modeller/modeller.h"
}

struct modeller {
    Handle(TDocStd_Document) document = occ::new_document();
    std::vector<TopoDS_Shape> solids;
    std::vector<TDF_Label> products;
    bool failed = false;
    error failure = {};

    // Does some work, unless earlier work has failed.
    template <typename Work> void attempt(Work work)
    {
        failed = failed || !occ::guarded(&failure, [&] {
                     work();
                     return true;
                 });
    }

    template <typename Maker> solid make(Maker maker)
    {
        attempt([&] { solids.push_back(maker()); });
        return {static_cast<int>(solids.size()) - 1};
    }
};
