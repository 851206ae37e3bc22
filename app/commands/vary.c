#include "commands/command.h"

const command vary_command = {.name = "vary", .summary = ""};
