// What a technician knows of an assembly at a glance: what each part is, where its threads are, and which
// parts are handled as one. It follows from the meshes, the names and the designed poses alone.

#pragma once

#include "assembly/assembly.h"
#include "forms/forms.h"
#include "hardware/units.h"

// All of it is about the loaded shapes and parts.
typedef struct hardware {
    ARRAY(shape_hardware) shapes;
    hardware_role *roles; // by part
    unit_link_list links;
} hardware;

// Nothing is known of any shape or part.
hardware hardware_blank(const cad_assembly *assembly);

// The answer for a large assembly is kept in the cache.
hardware hardware_recognise(const cad_assembly *assembly, const standards *tables);
void hardware_free(hardware *inventory);
