// What the commands print: progress and warnings on standard error, and answers on standard output.

#pragma once

#include "service/service.h"

#define OUTPUT_MS_PER_SECOND 1000

// Shows slow work on standard error. End it before printing anything else.
const progress *output_begin_progress(void);
void output_end_progress(void);

void output_print_concerns(const concern_list *concerns);

// A report is still written when its pictures cannot be drawn. This says why they are missing.
void output_warn_of_no_pictures(const error *cause);

// Prints the one object of a command's answer, and releases it.
void output_print_json(json_t *answer);
