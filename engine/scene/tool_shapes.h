// The shapes of the stock tools, in a tool's frame as toolbox.h gives it.

#pragma once

#include "cad/modeller/modeller.h"
#include "forms/fasteners.h"

typedef enum tool_style {
    STYLE_OPEN_SPANNER,
    STYLE_RING_SPANNER,
    STYLE_RATCHET,
    STYLE_KEY,          // with its short arm in
    STYLE_UPRIGHT_KEY,  // with its long arm in
    STYLE_BALL_END_KEY, // likewise; its origin is the middle of the ball
    STYLE_T_HANDLE,
    STYLE_DRIVER,
    STYLE_STRAIGHT_PLIERS,
    STYLE_BENT_PLIERS,
    STYLE_HOLDING_PLIERS, // across two flats, from above
    STYLE_COUNT
} tool_style;

// Everything that a stock tool is drawn from.
typedef struct tool_pattern {
    tool_style style;
    const fastener *target;
    double size;       // across the flats, the slot or the lobes; or from tip to tip
    double head_width; // of a spanner's head, a socket or a blade
    double reach;      // how far it goes over a head, or into one
    double height;     // at which the handle starts
    double length;     // of the handle
    vec3d grip;
} tool_pattern;

// `extension` is in millimetres: of a ratchet or a key, or the whole shaft of a driver or a T-handle.
tool_pattern tool_pattern_for(const standards *tables, tool_style style, double extension,
                              const fastener *target);

// A whole tool, or the socket of a ratchet.
solid tool_shape(modeller *shop, const tool_pattern *pattern);
solid tool_ratchet_handle(modeller *shop, const tool_pattern *pattern);
