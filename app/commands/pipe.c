#include "commands/command.h"

const command pipe_command = {.name = "pipe", .summary = ""};
