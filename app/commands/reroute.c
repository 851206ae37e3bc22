#include "commands/command.h"

const command reroute_command = {.name = "reroute", .summary = ""};
