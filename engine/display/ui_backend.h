// Joins Dear ImGui to a Vulkan pass, and to a GLFW window or a pointer in space.

#pragma once

#include "display/ui.h"
#include "render/gpu.h"

#include <GLFW/glfw3.h>

typedef struct ui_backend ui_backend;

// With no window, the panels are worked by ui_backend_point. Returns NULL if the gpu fails.
ui_backend *ui_backend_create(GLFWwindow *handle, gpu_device *gpu, VkRenderPass pass, double scale);
void ui_backend_destroy(ui_backend *panels);

// Every other call, here and in ui.h, goes to the one that was last used.
void ui_backend_use(ui_backend *panels);

void ui_backend_point(VkExtent2D size, const ui_pointer *pointer, double seconds);

void ui_backend_button(GLFWwindow *handle, int button, int action);
void ui_backend_wheel(GLFWwindow *handle, double across, double along);
void ui_backend_key(GLFWwindow *handle, int key, int action);

void ui_backend_begin(void);
void ui_backend_end(void);
void ui_backend_draw(VkCommandBuffer commands, VkRenderPass pass, VkFramebuffer framebuffer, VkExtent2D size);

// A frame of panels as plain data, which a backend with the same font can draw in another process.
typedef struct ui_vertex {
    float place[2], texel[2];
    uint32_t colour;
} ui_vertex;

typedef struct ui_batch {
    float clip[4];
    uint32_t first_vertex, first_index, index_count;
} ui_batch;

typedef struct ui_drawing {
    ARRAY(ui_vertex) vertices;
    ARRAY(uint16_t) indices;
    ARRAY(ui_batch) batches;
} ui_drawing;

// After ui_backend_end.
void ui_backend_keep(ui_drawing *out_kept);
void ui_backend_draw_kept(const ui_drawing *snapshot, VkCommandBuffer commands, VkRenderPass pass,
                          VkFramebuffer framebuffer, VkExtent2D size);
