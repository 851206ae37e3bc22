// What reading and modelling both start from. It stands alone so that a program links only the side it uses.

#include "cad/meshing/meshing.h"

#include <Message.hxx>
#include <XCAFDoc_DocumentTool.hxx>

Handle(TDocStd_Document) occ::new_document()
{
    Message::DefaultMessenger()->ChangePrinters().Clear();
    Handle(TDocStd_Document) document = new TDocStd_Document("BinXCAF");
    XCAFDoc_DocumentTool::Set(document->Main(), false);
    return document;
}
