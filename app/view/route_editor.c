#include "view/viewer.h"

const editor route_editor = {.title = "Route a tube"};
