// Conversions between units of measure. Fitter itself works in millimetres and seconds.

#pragma once

#define MILLIMETRES_PER_METRE 1000.0
#define NANOSECONDS_PER_SECOND 1e9
#define SECONDS_PER_NANOSECOND 1e-9
#define SECONDS_PER_MINUTE 60
#define DEGREES_PER_TURN 360
#define MEGABYTE (1 << 20)
