// What a part's name hints at. A name never decides alone: the shape must agree.

#pragma once

#include "assembly/assembly.h"
#include "forms/fasteners.h"
#include "forms/roles.h"

typedef struct name_hints {
    bool roles[HARDWARE_ROLE_COUNT]; // HARDWARE_OTHER stands for things that are no hardware, such as a pin
    bool is_board;
    double diameter; // of a size such as "M2.5" or "1/4-20", or zero
    double pitch;    // of an inch size, or zero
    named_drive drive;
} name_hints;

name_hints names_read(const char *name);

// Such as "Torx", "T20", "Pozidriv" or "PH2", anywhere in a name.
named_drive names_read_drive(const char *name);

// Whether a name has any of some phrases, which are parted by commas, as whole words in any case.
bool names_mention(const char *name, const char *phrases);

// A part that is alone in its subassembly also takes the hints of that, if it has none of its own.
name_hints names_of_part(const cad_assembly *assembly, int part);
