#include <backends/imgui_impl_glfw.h>
#include <backends/imgui_impl_vulkan.h>
#include <imgui.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

extern "C" {
#include "base/system.h"
#include "display/ui.h"
#include "display/ui_backend.h"
}

namespace
{

void load_font(double scale)
{
    static const ImWchar ranges[] = {0x20, 0x24f, 0x370, 0x52f, 0x1e00, 0x1eff, 0x2010, 0x2026, 0};
    ImFontConfig config;
    config.SizePixels = static_cast<float>(std::round(UI_FONT_POINTS * scale));
    for (const char *path : {"/usr/share/fonts/truetype/roboto/unhinted/RobotoTTF/Roboto-Regular.ttf",
                             "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"}) {
        if (file_exists(path)) {
            ImGui::GetIO().Fonts->AddFontFromFileTTF(path, config.SizePixels, &config, ranges);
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
void make_colours_linear(const ImDrawData *drawn)
{
    ImU32 linear[256];
    for (int i = 0; i < 256; i++) {
        linear[i] = static_cast<ImU32>(std::lround(255 * std::pow(i / 255.0, 2.2)));
    }
    for (int list = 0; list < drawn->CmdListsCount; list++) {
        for (ImDrawVert &vertex : drawn->CmdLists[list]->VtxBuffer) {
            vertex.col = (vertex.col & IM_COL32_A_MASK) | linear[vertex.col & 255U] |
                         linear[vertex.col >> 8U & 255U] << 8U | linear[vertex.col >> 16U & 255U] << 16U;
        }
    }
}

} // namespace

struct ui_backend {
    ImGuiContext *context;
    VkDevice device;
    VkDescriptorPool pool;
};

ui_backend *ui_backend_create(GLFWwindow *handle, gpu *card, VkRenderPass pass, double scale)
{
    const VkDescriptorPoolSize size = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1};
    const VkDescriptorPoolCreateInfo wanted = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size};
    VkDescriptorPool pool = VK_NULL_HANDLE;
    VkCommandBuffer commands = gpu_begin_once(card);
    if (!commands || !VK_TRY(card, vkCreateDescriptorPool, card->device, &wanted, nullptr, &pool)) {
        return nullptr;
    }
    auto *panels = new ui_backend{ImGui::CreateContext(), card->device, pool};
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
    ImGui_ImplVulkan_InitInfo info = {card->instance,
                                      card->physical,
                                      card->device,
                                      card->family,
                                      card->queue,
                                      VK_NULL_HANDLE,
                                      pool,
                                      0,
                                      2,
                                      3,
                                      VK_SAMPLE_COUNT_1_BIT,
                                      nullptr,
                                      nullptr};
    ImGui_ImplVulkan_Init(&info, pass);
    ImGui_ImplVulkan_CreateFontsTexture(commands);
    if (!gpu_finish_once(card, commands)) {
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
    ImDrawData *drawn = ImGui::GetDrawData();
    drawn->DisplaySize.x =
        std::min(drawn->DisplaySize.x, static_cast<float>(size.width) / drawn->FramebufferScale.x);
    drawn->DisplaySize.y =
        std::min(drawn->DisplaySize.y, static_cast<float>(size.height) / drawn->FramebufferScale.y);
    const VkClearValue clear = {};
    const VkRenderPassBeginInfo begin = {
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, {{0, 0}, size}, 1, &clear};
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    ImGui_ImplVulkan_RenderDrawData(drawn, commands);
    vkCmdEndRenderPass(commands);
}
