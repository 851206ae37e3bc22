#include "view/viewer.h"

const editor cover_editor = {.title = "Make a cover"};
