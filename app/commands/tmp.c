#include "commands/command.h"
const command view_command = {.name = "view"}, render_command = {.name = "render"};
