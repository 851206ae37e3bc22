#include <backends/imgui_impl_glfw.h>
#include <backends/imgui_impl_vulkan.h>
#include <imgui.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

extern "C" {
#include "base/encoding.h"
#include "display/ui.h"
#include "display/ui_backend.h"
#include "system/system.h"
}

namespace
{

// The characters of a code page that start with a byte from `first` to `last`.
void add_characters(ImFontGlyphRangesBuilder &glyph_ranges, code_page page, int first, int last,
                    int lowest_second)
{
    bytes pairs = {NEW(char, 2 * 256 * 256), 0};
    for (int lead = first; lead <= last; lead++) {
        for (int second = lowest_second; second < 0xff; second++) {
            pairs.data[pairs.size++] = static_cast<char>(lead);
            pairs.data[pairs.size++] = static_cast<char>(second);
            pairs.data[pairs.size++] = ' ';
        }
    }
    encoding_make_utf8(&pairs, page);
    glyph_ranges.AddText(pairs.data);
    free(pairs.data);
}

// Every glyph is drawn at the start, so these are the characters in everyday use, half of those that the
// font has. They cannot follow the model, since ranks that draw a leader's panels need the same glyphs.
ImVector<ImWchar> east_asian_ranges()
{
    ImFontGlyphRangesBuilder glyph_ranges;
    add_characters(glyph_ranges, PAGE_CHINESE, 0xa1, 0xf7, 0xa1);
    add_characters(glyph_ranges, PAGE_TRADITIONAL_CHINESE, 0xa4, 0xc6, 0x40);
    add_characters(glyph_ranges, PAGE_JAPANESE, 0x88, 0x98, 0x40);
    ImVector<ImWchar> ranges;
    glyph_ranges.BuildRanges(&ranges);
    return ranges;
}

void merge_east_asian_font(ImFontConfig config)
{
    static const char *const path = "/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf";
    static const ImVector<ImWchar> ranges = east_asian_ranges();
    config.MergeMode = true;
    config.OversampleH = 1;
    if (file_exists(path)) {
        ImGui::GetIO().Fonts->Flags |= ImFontAtlasFlags_NoPowerOfTwoHeight;
        ImGui::GetIO().Fonts->AddFontFromFileTTF(path, config.SizePixels, &config, ranges.Data);
    }
}

void load_font(double scale)
{
    static const ImWchar ranges[] = {0x20,   0x24f,  0x370,  0x52f,  0x1e00, 0x1eff,
                                     0x2010, 0x2026, 0x2116, 0x2122, 0};
    ImFontConfig config;
    config.SizePixels = static_cast<float>(std::round(UI_FONT_POINTS * scale));
    for (const char *path : {"/usr/share/fonts/truetype/roboto/unhinted/RobotoTTF/Roboto-Regular.ttf",
                             "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"}) {
        if (file_exists(path)) {
            ImGui::GetIO().Fonts->AddFontFromFileTTF(path, config.SizePixels, &config, ranges);
            merge_east_asian_font(config);
            return;
        }
    }
    ImGui::GetIO().Fonts->AddFontDefault(&config);
}

void set_colours(ImGuiStyle &style)
{
    auto paint = [&](uint32_t rgba, std::initializer_list<ImGuiCol> uses) {
        for (ImGuiCol use : uses) {
            style.Colors[use] =
                ImColor(int(rgba >> 24U), int(rgba >> 16U & 255U), int(rgba >> 8U & 255U), int(rgba & 255U));
        }
    };
    paint(0xe4e7ecff, {ImGuiCol_Text});
    paint(0x939ba8ff, {ImGuiCol_TextDisabled});
    paint(0x23272fff, {ImGuiCol_WindowBg, ImGuiCol_ScrollbarBg});
    paint(0x2b303aff, {ImGuiCol_PopupBg});
    paint(0x15181dff, {ImGuiCol_Border, ImGuiCol_Separator});
    paint(0x383f4bff, {ImGuiCol_FrameBg, ImGuiCol_Button, ImGuiCol_TitleBg, ImGuiCol_TitleBgActive});
    paint(0x485162ff, {ImGuiCol_FrameBgHovered, ImGuiCol_ButtonHovered, ImGuiCol_HeaderHovered,
                       ImGuiCol_ScrollbarGrab, ImGuiCol_ScrollbarGrabHovered});
    paint(0x2f66b0ff, {ImGuiCol_FrameBgActive, ImGuiCol_ButtonActive, ImGuiCol_Header, ImGuiCol_HeaderActive,
                       ImGuiCol_TextSelectedBg, ImGuiCol_ScrollbarGrabActive});
    paint(0x5ea2f7ff, {ImGuiCol_CheckMark, ImGuiCol_PlotHistogram, ImGuiCol_SliderGrabActive});
    paint(0x3d7ccfff, {ImGuiCol_SliderGrab});
    paint(0x10131890, {ImGuiCol_ModalWindowDimBg});
}

void set_style(double scale)
{
    ImGuiStyle &style = ImGui::GetStyle();
    style.WindowPadding = {10, 8};
    style.FramePadding = {8, 4};
    style.ItemSpacing = {6, 6};
    style.FrameRounding = style.GrabRounding = style.PopupRounding = 4;
    style.IndentSpacing = 14;
    style.ScrollbarSize = 11;
    style.DisabledAlpha = 0.3F;
    style.ScaleAllSizes(static_cast<float>(scale));
    set_colours(style);
}

// The panels think in sRGB, and the image that they are drawn to takes linear light.
void make_colours_linear(const ImDrawData *drawing)
{
    ImU32 linear[256];
    for (int i = 0; i < 256; i++) {
        linear[i] = static_cast<ImU32>(std::lround(255 * std::pow(i / 255.0, 2.2)));
    }
    for (int list = 0; list < drawing->CmdListsCount; list++) {
        for (ImDrawVert &vertex : drawing->CmdLists[list]->VtxBuffer) {
            vertex.col = (vertex.col & IM_COL32_A_MASK) | linear[vertex.col & 255U] |
                         linear[vertex.col >> 8U & 255U] << 8U | linear[vertex.col >> 16U & 255U] << 16U;
        }
    }
}

void draw_in_pass(ImDrawData *drawing, VkCommandBuffer commands, VkRenderPass pass, VkFramebuffer framebuffer,
                  VkExtent2D size)
{
    const VkClearValue clear_value = {};
    const VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                         nullptr,
                                         pass,
                                         framebuffer,
                                         {{0, 0}, size},
                                         1,
                                         &clear_value};
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    ImGui_ImplVulkan_RenderDrawData(drawing, commands);
    vkCmdEndRenderPass(commands);
}

template <typename Array, typename Item> void append(Array &array, const ImVector<Item> &items)
{
    static_assert(sizeof(Item) == sizeof *array.items);
    RESERVE(array, array.count + items.Size + 1);
    std::copy_n(reinterpret_cast<const char *>(items.Data), items.size_in_bytes(),
                reinterpret_cast<char *>(array.items + array.count));
    array.count += items.Size;
}

template <typename Array, typename Item> void assign(ImVector<Item> &items, const Array &array)
{
    items.resize(array.count);
    std::copy_n(reinterpret_cast<const char *>(array.items), items.size_in_bytes(),
                reinterpret_cast<char *>(items.Data));
}

} // namespace

struct ui_backend {
    ImGuiContext *context;
    VkDevice device;
    VkDescriptorPool pool;
};

ui_backend *ui_backend_create(GLFWwindow *handle, gpu_device *gpu, VkRenderPass pass, double scale)
{
    const VkDescriptorPoolSize size = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1};
    const VkDescriptorPoolCreateInfo request = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size};
    VkDescriptorPool pool = VK_NULL_HANDLE;
    VkCommandBuffer commands = gpu_begin_once(gpu);
    if (!commands || !VK_TRY(gpu, vkCreateDescriptorPool, gpu->device, &request, nullptr, &pool)) {
        return nullptr;
    }
    auto *panels = new ui_backend{ImGui::CreateContext(), gpu->device, pool};
    ui_backend_use(panels);
    ImGui::GetIO().IniFilename = nullptr;
    load_font(scale);
    set_style(scale);
    if (handle) {
        ImGui_ImplGlfw_InitForVulkan(handle, false);
        glfwSetCharCallback(handle, ImGui_ImplGlfw_CharCallback);
        glfwSetCursorEnterCallback(handle, ImGui_ImplGlfw_CursorEnterCallback);
    } else { // A ray trembles, so its targets are larger.
        ImGuiStyle &style = ImGui::GetStyle();
        style.FramePadding.y *= 1.5F;
        style.ScrollbarSize *= 2;
        style.GrabMinSize *= 2;
        ImGui::GetIO().MouseDoubleClickMaxDist *= 5;
    }
    ImGui_ImplVulkan_InitInfo info = {
        gpu->instance,         gpu->physical, gpu->device, gpu->family, gpu->queue,
        VK_NULL_HANDLE,        pool,          0,           2,           3,
        VK_SAMPLE_COUNT_1_BIT, nullptr,       nullptr};
    ImGui_ImplVulkan_Init(&info, pass);
    ImGui_ImplVulkan_CreateFontsTexture(commands);
    if (!gpu_finish_once(gpu, commands)) {
        ui_backend_destroy(panels);
        return nullptr;
    }
    return panels;
}

void ui_backend_destroy(ui_backend *panels)
{
    if (!panels) {
        return;
    }
    ui_backend_use(panels);
    ImGui_ImplVulkan_Shutdown();
    if (ui_has_keyboard()) {
        ImGui_ImplGlfw_Shutdown();
    }
    ImGui::DestroyContext(panels->context);
    vkDestroyDescriptorPool(panels->device, panels->pool, nullptr);
    delete panels;
}

void ui_backend_use(ui_backend *panels)
{
    ImGui::SetCurrentContext(panels->context);
}

void ui_backend_point(VkExtent2D size, const ui_pointer *pointer, double seconds)
{
    ImGuiIO &io = ImGui::GetIO();
    io.DisplaySize = {static_cast<float>(size.width), static_cast<float>(size.height)};
    io.DeltaTime = static_cast<float>(clamped(seconds, 1e-3, 0.1));
    io.MousePos = pointer->present ? ImVec2(static_cast<float>(pointer->x), static_cast<float>(pointer->y))
                                   : ImVec2(-FLT_MAX, -FLT_MAX);
    io.MouseDown[0] = pointer->pressed;
    io.MouseWheel = static_cast<float>(pointer->notches);
}

void ui_backend_button(GLFWwindow *handle, int button, int action)
{
    ImGui_ImplGlfw_MouseButtonCallback(handle, button, action, 0);
}

void ui_backend_wheel(GLFWwindow *handle, double across, double along)
{
    ImGui_ImplGlfw_ScrollCallback(handle, across, along);
}

void ui_backend_key(GLFWwindow *handle, int key, int action)
{
    ImGui_ImplGlfw_KeyCallback(handle, key, 0, action, 0);
}

void ui_backend_begin(void)
{
    ImGui_ImplVulkan_NewFrame();
    if (ui_has_keyboard()) {
        ImGui_ImplGlfw_NewFrame();
    }
    ImGui::NewFrame();
}

void ui_backend_end(void)
{
    ImGui::Render();
    make_colours_linear(ImGui::GetDrawData());
}

// While a window is being resized, its image may be smaller than the panels were laid out for.
void ui_backend_draw(VkCommandBuffer commands, VkRenderPass pass, VkFramebuffer framebuffer, VkExtent2D size)
{
    ImDrawData *drawing = ImGui::GetDrawData();
    drawing->DisplaySize.x =
        std::min(drawing->DisplaySize.x, static_cast<float>(size.width) / drawing->FramebufferScale.x);
    drawing->DisplaySize.y =
        std::min(drawing->DisplaySize.y, static_cast<float>(size.height) / drawing->FramebufferScale.y);
    draw_in_pass(drawing, commands, pass, framebuffer, size);
}

void ui_backend_keep(ui_drawing *out_kept)
{
    const ImDrawData *drawing = ImGui::GetDrawData();
    out_kept->vertices.count = out_kept->indices.count = out_kept->batches.count = 0;
    for (int i = 0; i < drawing->CmdListsCount; i++) {
        const ImDrawList *list = drawing->CmdLists[i];
        for (const ImDrawCmd &batch : list->CmdBuffer) {
            PUSH(out_kept->batches,
                 ui_batch{{batch.ClipRect.x, batch.ClipRect.y, batch.ClipRect.z, batch.ClipRect.w},
                          out_kept->vertices.count + batch.VtxOffset,
                          out_kept->indices.count + batch.IdxOffset,
                          batch.ElemCount});
        }
        append(out_kept->vertices, list->VtxBuffer);
        append(out_kept->indices, list->IdxBuffer);
    }
}

void ui_backend_draw_kept(const ui_drawing *snapshot, VkCommandBuffer commands, VkRenderPass pass,
                          VkFramebuffer framebuffer, VkExtent2D size)
{
    ImDrawList list(nullptr);
    assign(list.VtxBuffer, snapshot->vertices);
    assign(list.IdxBuffer, snapshot->indices);
    for (int i = 0; i < snapshot->batches.count; i++) {
        const ui_batch &batch = snapshot->batches.items[i];
        ImDrawCmd draw_command;
        draw_command.ClipRect = {batch.clip[0], batch.clip[1], batch.clip[2], batch.clip[3]};
        draw_command.VtxOffset = batch.first_vertex;
        draw_command.IdxOffset = batch.first_index;
        draw_command.ElemCount = batch.index_count;
        list.CmdBuffer.push_back(draw_command);
    }
    ImDrawList *lists[1] = {&list};
    ImDrawData drawing;
    drawing.Valid = true;
    drawing.CmdLists = lists;
    drawing.CmdListsCount = 1;
    drawing.TotalVtxCount = list.VtxBuffer.Size;
    drawing.TotalIdxCount = list.IdxBuffer.Size;
    drawing.DisplaySize = {static_cast<float>(size.width), static_cast<float>(size.height)};
    drawing.FramebufferScale = {1, 1};
    draw_in_pass(&drawing, commands, pass, framebuffer, size);
}
