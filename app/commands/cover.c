#include "commands/command.h"

const command cover_command = {.name = "cover", .summary = ""};
