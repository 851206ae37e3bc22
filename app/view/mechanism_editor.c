#include "view/viewer.h"

const editor mechanism_editor = {.title = "Vary a mechanism"};
