// The help and the manual page, which are both written from the commands' own descriptions.

#pragma once

#include "commands/command.h"

void help_print_overview(const command *const *commands, int count);
void help_print_command(const command *subcommand);

// In troff, for the build to install.
void help_print_manual_page(const command *const *commands, int count);
