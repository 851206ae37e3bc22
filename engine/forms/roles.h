// What a part is to a technician.

#pragma once

typedef enum hardware_role {
    HARDWARE_OTHER,
    HARDWARE_SCREW, // bolts, set screws and studs too
    HARDWARE_NUT,
    HARDWARE_WASHER,
    HARDWARE_INSERT,
    HARDWARE_RIVET,
    HARDWARE_RETAINING_RING,
    HARDWARE_BEARING,
    HARDWARE_SPRING,
    HARDWARE_SEAL,
    HARDWARE_CABLE,
    HARDWARE_ROLE_COUNT
} hardware_role;

extern const char *const hardware_role_names[HARDWARE_ROLE_COUNT];
