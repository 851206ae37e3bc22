// What a part's name hints at. A name never decides alone: the shape must agree.

#pragma once

#include "assembly/assembly.h"
#include "forms/roles.h"

typedef struct name_hints {
    bool roles[HARDWARE_ROLE_COUNT]; // HARDWARE_OTHER stands for things that are no hardware, such as a pin
    bool is_board;
    double diameter; // of a metric size such as "M2.5", or zero
} name_hints;

name_hints names_read(const char *name);

// Whether a name has any of some phrases, which are parted by commas, as whole words in any case.
bool names_mention(const char *name, const char *phrases);

// A part that is alone in its subassembly also takes the hints of that, if it has none of its own.
name_hints names_of_part(const cad_assembly *assembly, int part);
