#include <imgui.h>

#include <algorithm>
#include <cmath>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <string>

extern "C" {
#include "display/ui.h"
}

namespace
{

// In points.
constexpr double label_column = 112;
constexpr double caption_indent = 8;
constexpr double tallest_bar = 100; // a lower panel than this does not scroll
constexpr double group_spacing = 18;
constexpr double timeline_height = 28;
constexpr double mark_overhang = 1; // at each end, so that a mark of no length shows
constexpr double tag_margin_x = 6;
constexpr double tag_margin_y = 3;
constexpr double tag_rounding = 4;

constexpr float usual_spacing = -1; // as Dear ImGui is told to use its style's
constexpr colour timeline_colour = {56, 63, 75, 255};

// In UTF-8, every byte of a character but its first starts with the bits 10.
constexpr unsigned utf8_kind_mask = 0xc0;
constexpr unsigned utf8_continuation = 0x80;

float pixels(double points)
{
    return static_cast<float>(points * ui_scale());
}

ImVec2 at(double x, double y)
{
    return {static_cast<float>(x), static_cast<float>(y)};
}

// Dear ImGui breaks a line after any full stop, which makes two figures of 6.08. So this finds each place
// where it would, and breaks the line at the space before instead.
void keep_figures_whole(char *text, char *end)
{
    const ImFont *font = ImGui::GetFont();
    float width = ImGui::GetContentRegionAvail().x;
    for (char *line = text; line < end;) {
        char *next = line + (font->CalcWordWrapPositionA(1, line, end, width) - line);
        char *blank = next;
        while (blank > line && *blank != ' ') {
            blank--;
        }
        bool splits_figure = next < end && next > line && next[-1] == '.' && *next >= '0' && *next <= '9';
        if (splits_figure && blank > line) {
            *blank = '\n';
            next = blank;
        }
        if (next == line || *next == ' ' || *next == '\n') {
            next++;
        }
        line = next;
    }
}

void write_wrapped(ImVec4 ink, const char *format, va_list arguments)
{
    ImGuiTextBuffer text;
    text.appendfv(format, arguments);
    keep_figures_whole(text.Buf.Data, text.Buf.Data + text.size());
    ImGui::PushStyleColor(ImGuiCol_Text, ink);
    ImGui::TextWrapped("%s", text.c_str());
    ImGui::PopStyleColor();
}

// Puts a label on the left of the next widget, unless it starts with ##.
void lead_with(const char *label)
{
    if (label[0] != '#') {
        ImGui::AlignTextToFramePadding();
        ImGui::TextUnformatted(label);
        ImGui::SameLine(pixels(label_column));
        ImGui::SetNextItemWidth(-FLT_MIN);
    }
    ImGui::PushID(label);
}

ui_row last_row(bool is_open)
{
    ui_row row = {};
    row.clicked = ImGui::IsItemClicked() && !ImGui::IsItemToggledOpen();
    row.hovered = ImGui::IsItemHovered();
    row.double_clicked = row.hovered && ImGui::IsMouseDoubleClicked(ImGuiMouseButton_Left);
    row.open = is_open;
    row.in_view = ImGui::IsItemVisible();
    return row;
}

bool continues_a_character(char byte)
{
    return (static_cast<unsigned char>(byte) & utf8_kind_mask) == utf8_continuation;
}

// Exporters put a part number at the start of a name and a size or a count at its end, so both ends stay.
std::string shortened(const std::string &text, float width)
{
    std::string short_text = text;
    size_t head = text.size() / 2;
    size_t tail = head;
    while (head > 0 && ImGui::CalcTextSize(short_text.c_str()).x > width) {
        do {
            head--;
        } while (head > 0 && continues_a_character(text[head]));
        do {
            tail++;
        } while (tail < text.size() && continues_a_character(text[tail]));
        tail = std::min(tail, text.size());
        short_text = text.substr(0, head) + "..." + text.substr(tail);
    }
    return short_text;
}

// Returns whether the text had to be shortened.
bool write_row(const ui_tree_item *item, ImVec2 start, float right)
{
    ImDrawList *canvas = ImGui::GetWindowDrawList();
    ImU32 faint_ink = ImGui::GetColorU32(ImGuiCol_TextDisabled);
    ImU32 plain_ink = ImGui::GetColorU32(ImGuiCol_Text);
    if (item->remark && *item->remark) {
        right -= ImGui::CalcTextSize(item->remark).x;
        canvas->AddText({right, start.y}, item->selected ? plain_ink : faint_ink, item->remark);
        right -= ImGui::GetStyle().ItemSpacing.x;
    }
    ImU32 ink = item->dimmed ? faint_ink : plain_ink;
    std::string text = shortened(item->text, right - start.x);
    canvas->AddText(start, ink, text.c_str());
    return text != item->text;
}

} // namespace

ui_rect ui_screen(void)
{
    return {0, 0, ImGui::GetIO().DisplaySize.x, ImGui::GetIO().DisplaySize.y};
}

double ui_scale(void)
{
    return ImGui::GetIO().Fonts->Fonts[0]->FontSize / UI_FONT_POINTS;
}

void ui_confine(double height)
{
    ImGui::GetMainViewport()->Size.y = static_cast<float>(height);
}

bool ui_has_keyboard(void)
{
    return ImGui::GetIO().BackendPlatformUserData != nullptr;
}

bool ui_is_typing(void)
{
    return ImGui::GetIO().WantTextInput;
}

bool ui_is_modal(void)
{
    return ImGui::IsPopupOpen("", ImGuiPopupFlags_AnyPopup);
}

void ui_begin_panel(const char *label, ui_rect area)
{
    ImGui::SetNextWindowPos(at(area.x, area.y));
    ImGui::SetNextWindowSize(at(area.width, area.height));
    ImGuiWindowFlags flags =
        ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove;
    if (area.height < pixels(tallest_bar)) {
        flags |= ImGuiWindowFlags_NoScrollbar | ImGuiWindowFlags_NoScrollWithMouse;
    }
    ImGui::Begin(label, nullptr, flags);
}

void ui_end_panel(void)
{
    ImGui::End();
}

void ui_begin_bar(const char *label)
{
    ImGui::SetNextWindowPos({0, 0});
    ImGui::SetNextWindowSize({ImGui::GetIO().DisplaySize.x, 0});
    ImGui::Begin(label, nullptr, ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove);
}

double ui_end_bar(void)
{
    double height = ImGui::GetItemRectMax().y + ImGui::GetStyle().WindowPadding.y;
    ImGui::End();
    return std::floor(height);
}

void ui_begin_list(const char *label, double height)
{
    ImGui::BeginChild(label, {0, pixels(height)});
}

void ui_end_list(void)
{
    ImGui::EndChild();
}

bool ui_begin_dialog(const char *label, double width, bool wanted)
{
    if (wanted && !ImGui::IsPopupOpen(label)) {
        ImGui::OpenPopup(label);
    }
    ImGui::SetNextWindowPos(ImGui::GetMainViewport()->GetCenter(), ImGuiCond_Always, {0.5F, 0.5F});
    ImGui::SetNextWindowSize({std::fmin(pixels(width), ImGui::GetIO().DisplaySize.x), 0});

    // A dialog is begun once more in order to close it, and must not show in that frame.
    ImGui::PushStyleVar(ImGuiStyleVar_Alpha, wanted ? 1.0F : 0.0F);
    bool is_open =
        ImGui::BeginPopupModal(label, nullptr, ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove);
    ImGui::PopStyleVar();
    if (is_open && !wanted) {
        ImGui::CloseCurrentPopup();
        ImGui::EndPopup();
    }
    return is_open && wanted;
}

bool ui_begin_menu(const char *label)
{
    if (ImGui::Button(label)) {
        ImGui::OpenPopup(label);
    }
    ImGui::SetNextWindowPos({ImGui::GetItemRectMin().x, ImGui::GetItemRectMax().y});
    return ImGui::BeginPopup(label);
}

void ui_end_popup(void)
{
    ImGui::EndPopup();
}

bool ui_section(const char *label, bool open_at_first)
{
    ImGui::PushStyleColor(ImGuiCol_Header, ImGui::GetStyleColorVec4(ImGuiCol_PopupBg));
    bool is_open = ImGui::CollapsingHeader(label, open_at_first ? ImGuiTreeNodeFlags_DefaultOpen : 0);
    ImGui::PopStyleColor();
    return is_open;
}

void ui_push_id(int id)
{
    ImGui::PushID(id);
}

void ui_pop_id(void)
{
    ImGui::PopID();
}

void ui_begin_enabled(bool enabled)
{
    ImGui::BeginDisabled(!enabled);
}

void ui_end_enabled(void)
{
    ImGui::EndDisabled();
}

void ui_beside(void)
{
    ImGui::SameLine();
}

void ui_beside_at(double indent)
{
    ImGui::SameLine(pixels(indent));
}

void ui_flow(const char *label, bool apart)
{
    ImGui::SameLine(0, apart ? pixels(group_spacing) : usual_spacing);
    if (ImGui::GetContentRegionAvail().x <
        ImGui::CalcTextSize(label).x + 2 * ImGui::GetStyle().FramePadding.x) {
        ImGui::NewLine();
    }
}

void ui_separator(void)
{
    ImGui::Separator();
}

void ui_next_width(double width)
{
    ImGui::SetNextItemWidth(pixels(width));
}

void ui_focus_next(void)
{
    ImGui::SetKeyboardFocusHere();
}

void ui_tip(const char *text)
{
    if (ImGui::IsItemHovered() && !ImGui::IsItemActive()) {
        ImGui::SetTooltip("%s", text);
    }
}

void ui_text(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_wrapped(ImGui::GetStyleColorVec4(ImGuiCol_Text), format, arguments);
    va_end(arguments);
}

void ui_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_wrapped(ImGui::GetStyleColorVec4(ImGuiCol_TextDisabled), format, arguments);
    va_end(arguments);
}

void ui_coloured(colour ink, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_wrapped(ImColor(ink.r, ink.g, ink.b), format, arguments);
    va_end(arguments);
}

bool ui_button(const char *label)
{
    return ImGui::Button(label);
}

bool ui_toggle(const char *label, bool on)
{
    ImGui::PushStyleColor(ImGuiCol_Button,
                          ImGui::GetStyleColorVec4(on ? ImGuiCol_ButtonActive : ImGuiCol_Button));
    ImGui::PushStyleColor(ImGuiCol_ButtonHovered,
                          ImGui::GetStyleColorVec4(on ? ImGuiCol_SliderGrab : ImGuiCol_ButtonHovered));
    bool is_pressed = ImGui::Button(label);
    ImGui::PopStyleColor(2);
    return is_pressed;
}

bool ui_menu_item(const char *label, const char *shortcut)
{
    return ImGui::MenuItem(label, shortcut);
}

bool ui_checkbox(const char *label, bool *value)
{
    return ImGui::Checkbox(label, value);
}

bool ui_choice(const char *label, const char *const *choices, int count, int *choice)
{
    lead_with(label);
    bool has_changed = ImGui::Combo("##choice", choice, choices, count);
    ImGui::PopID();
    return has_changed;
}

bool ui_slider(const char *label, double *value, double low, double high, const char *format)
{
    lead_with(label);
    ImGuiSliderFlags flags = ImGuiSliderFlags_AlwaysClamp;
    if (low > 0) {
        flags |= ImGuiSliderFlags_Logarithmic;
    }
    bool has_changed =
        ImGui::SliderScalar("##slider", ImGuiDataType_Double, value, &low, &high, format, flags);
    ImGui::PopID();
    *value = clamped(*value, low, high);
    return has_changed;
}

bool ui_text_box(const char *hint, char *text, int size)
{
    ImGui::PushID(hint);
    ImGui::SetNextItemWidth(-FLT_MIN);
    bool is_entered =
        ImGui::InputTextWithHint("##text", hint, text, static_cast<size_t>(size),
                                 ImGuiInputTextFlags_EnterReturnsTrue | ImGuiInputTextFlags_AutoSelectAll);
    ImGui::PopID();
    return is_entered;
}

void ui_progress(double fraction, const char *text)
{
    ImGui::ProgressBar(static_cast<float>(fraction), {-FLT_MIN, 0}, text);
}

bool ui_timeline(double *share)
{
    ImGui::InvisibleButton("##timeline",
                           {std::fmax(ImGui::GetContentRegionAvail().x, 1.0F), pixels(timeline_height)});
    ui_timeline_mark(0, 1, 0, 1, timeline_colour);
    if (ImGui::IsItemActive() && ImGui::IsMousePosValid()) {
        *share =
            clamped((ImGui::GetMousePos().x - ImGui::GetItemRectMin().x) / ImGui::GetItemRectSize().x, 0, 1);
    }
    return ImGui::IsItemActive();
}

void ui_timeline_mark(double from, double to, double top, double bottom, colour ink)
{
    ImVec2 corner = ImGui::GetItemRectMin();
    ImVec2 size = ImGui::GetItemRectSize();
    ImGui::GetWindowDrawList()->AddRectFilled(
        at(corner.x + from * size.x - pixels(mark_overhang), corner.y + top * size.y),
        at(corner.x + to * size.x + pixels(mark_overhang), corner.y + bottom * size.y),
        IM_COL32(ink.r, ink.g, ink.b, ink.a));
}

// A label would lose whatever follows ## in the text, so the text is drawn apart.
ui_row ui_list_row(int id, const char *text, bool selected)
{
    ImVec2 start = ImGui::GetCursorScreenPos();
    ImGui::PushID(id);
    ImGui::Selectable("##row", selected, ImGuiSelectableFlags_DontClosePopups);
    ImGui::PopID();
    ImGui::GetWindowDrawList()->AddText(start, ImGui::GetColorU32(ImGuiCol_Text), text);
    return last_row(false);
}

ui_row ui_tree_row(const ui_tree_item *item)
{
    ImGuiTreeNodeFlags flags = ImGuiTreeNodeFlags_OpenOnArrow | ImGuiTreeNodeFlags_SpanFullWidth;
    if (item->selected) {
        flags |= ImGuiTreeNodeFlags_Selected;
    }
    if (item->open_at_first) {
        flags |= ImGuiTreeNodeFlags_DefaultOpen;
    }
    if (!item->has_children) {
        flags |= ImGuiTreeNodeFlags_Leaf | ImGuiTreeNodeFlags_NoTreePushOnOpen;
    }
    char name[16];
    snprintf(name, sizeof name, "%d", item->id);
    if (item->forced_open) {
        ImGui::SetNextItemOpen(true);
    }
    ImVec2 start = ImGui::GetCursorScreenPos();
    float right = start.x + ImGui::GetContentRegionAvail().x - ImGui::GetStyle().ItemInnerSpacing.x;
    start.x += ImGui::GetTreeNodeToLabelSpacing();
    ui_row row = last_row(ImGui::TreeNodeEx(name, flags, "%s", "") && item->has_children);
    if (row.in_view) {
        row.is_shortened = write_row(item, start, right);
    } else if (item->scroll_to) {
        ImGui::SetScrollHereY();
    }
    return row;
}

// An open row has indented already for its children.
void ui_tree_caption(const char *text, bool row_is_open)
{
    float indent = ImGui::GetTreeNodeToLabelSpacing() - (row_is_open ? ImGui::GetStyle().IndentSpacing : 0);
    ImGui::SetCursorPosX(ImGui::GetCursorPosX() + indent + pixels(caption_indent));
    ImGui::TextDisabled("%s", shortened(text, ImGui::GetContentRegionAvail().x).c_str());
    ui_tip(text);
}

void ui_end_tree(void)
{
    ImGui::TreePop();
}

ui_rect ui_tag(double x, double y, colour paper, const char *text)
{
    ImVec2 size = ImGui::CalcTextSize(text);
    ImVec2 corner = at(std::round(x - size.x / 2), std::round(y - size.y / 2));
    ImVec2 margin = {pixels(tag_margin_x), pixels(tag_margin_y)};
    ImVec2 top_left = {corner.x - margin.x, corner.y - margin.y};
    ImVec2 bottom_right = {corner.x + size.x + margin.x, corner.y + size.y + margin.y};
    ImDrawList *behind_panels = ImGui::GetBackgroundDrawList();
    behind_panels->AddRectFilled(top_left, bottom_right, IM_COL32(paper.r, paper.g, paper.b, paper.a),
                                 pixels(tag_rounding));
    behind_panels->AddText(corner, IM_COL32_WHITE, text);
    return {top_left.x, top_left.y, size.x + 2 * margin.x, size.y + 2 * margin.y};
}
