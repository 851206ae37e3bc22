// What the commands route and reroute share.
#pragma once

#include "commands/command.h"
#include "design/route/route.h"

// Checks the ending that -o has.
bool routing_check_output(const command_arguments *args, error *out_error);

// Finds the route with the flags --bends, --effort and --seed, writes it and tells of it. Takes over the
// answer so far, and returns the exit status.
int routing_answer(const command_arguments *args, route_spec *spec, const char *name, colour paint,
                   json_t *answer, error *out_error);
