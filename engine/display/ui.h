// Dear ImGui's widgets, for panels written in C. A widget returns true when the user works it.
//
// A `label` is one of ours and also names the widget. Any `text` may be a user's, and is shown as it is.
// Lengths are in points, except in a ui_rect, which is in the units of the pointer.

#pragma once

#include "base/error.h"
#include "base/mesh.h"

#define UI_FONT_POINTS 16.0
#define UI_ROW_POINTS 22.0

typedef struct ui_rect {
    double x, y, width, height;
} ui_rect;

// A ray's place on a panel in space.
typedef struct ui_pointer {
    bool present, pressed;
    double x, y;
    double notches;
} ui_pointer;

ui_rect ui_screen(void);
double ui_scale(void);

// Keeps menus and dialogs above this height, until it is called again or the frame ends.
void ui_confine(double height);

// Whether there is a keyboard to type with.
bool ui_has_keyboard(void);

// Whether the keyboard, or both it and the mouse, belong to the panels just now.
bool ui_is_typing(void);
bool ui_is_modal(void);

// ---- Containers ----

void ui_begin_panel(const char *label, ui_rect area);
void ui_end_panel(void);

// A panel across the top, as high as its rows of buttons. The second returns that height.
void ui_begin_bar(const char *label);
double ui_end_bar(void);

// A region that scrolls. A height that is not positive leaves that much below it.
void ui_begin_list(const char *label, double height);
void ui_end_list(void);

// Each of these is ended only if it returns true. A dialog stays for as long as it is asked for.
bool ui_begin_dialog(const char *label, double width, bool wanted);
bool ui_begin_menu(const char *label);
void ui_end_popup(void);

bool ui_section(const char *label, bool open_at_first);

// Tells apart the widgets that a loop makes.
void ui_push_id(int id);
void ui_pop_id(void);

void ui_begin_enabled(bool enabled);
void ui_end_enabled(void);

// ---- Layout ----

// Keeps the next widget on this line: right after the last, or `indent` points from the left.
void ui_beside(void);
void ui_beside_at(double indent);

// Likewise for a button with this label, if it fits, and after a wider gap if it is `apart`.
void ui_flow(const char *label, bool apart);
void ui_separator(void);
void ui_next_width(double width);
void ui_focus_next(void);

// Explains the last widget when the pointer rests on it.
void ui_tip(const char *text);

// ---- Widgets ----

void ui_text(const char *format, ...) PRINTF_LIKE(1);
void ui_note(const char *format, ...) PRINTF_LIKE(1);
void ui_coloured(colour ink, const char *format, ...) PRINTF_LIKE(2);

bool ui_button(const char *label);
bool ui_toggle(const char *label, bool on);
bool ui_menu_item(const char *label, const char *shortcut);
bool ui_checkbox(const char *label, bool *value);
bool ui_choice(const char *label, const char *const *choices, int count, int *choice);

// A slider that starts above zero is logarithmic. Control and a click lets the user type the number.
bool ui_slider(const char *label, double *value, double low, double high, const char *format);

// Returns true on Enter.
bool ui_text_box(const char *hint, char *text, int size);

void ui_progress(double fraction, const char *text);

// A bar that is dragged to a share of its length, from 0 to 1. Marks are then drawn on it, between two shares
// of its length and two of its height.
bool ui_timeline(double *share);
void ui_timeline_mark(double from, double to, double top, double bottom, colour ink);

typedef struct ui_row {
    bool clicked, double_clicked, hovered, open, in_view;
    bool is_shortened; // whether its text did not fit
} ui_row;

ui_row ui_list_row(int id, const char *text, bool selected);

typedef struct ui_tree_item {
    int id;
    const char *text;
    const char *remark; // at the right; or NULL
    bool has_children, selected, dimmed;
    bool open_at_first, forced_open, scroll_to;
} ui_tree_item;

// If the row is open, its children follow and then ui_end_tree. A text that is too long loses its middle.
ui_row ui_tree_row(const ui_tree_item *item);

// One faint line about the last row.
void ui_tree_caption(const char *text, bool row_is_open);
void ui_end_tree(void);

// A tag that floats over the view, centred on a place. Returns what it covers.
ui_rect ui_tag(double x, double y, colour paper, const char *text);
