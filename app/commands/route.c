#include "commands/command.h"

const command route_command = {.name = "route", .summary = ""};
