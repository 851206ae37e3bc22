#include "forms/roles.h"

const char *const hardware_role_names[HARDWARE_ROLE_COUNT] = {
    "other",          "screw",   "nut",    "washer", "insert", "rivet",
    "retaining ring", "bearing", "spring", "seal",   "cable"};
