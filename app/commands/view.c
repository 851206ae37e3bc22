#include "commands/command.h"
const command view_command = {.name = "view"};
