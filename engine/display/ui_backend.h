// Joins Dear ImGui to a GLFW window and a Vulkan pass.

#pragma once

#include "render/gpu.h"

#include <GLFW/glfw3.h>

// Records the upload of the font into `commands`.
void ui_backend_start(GLFWwindow *handle, const gpu *card, VkRenderPass pass, VkDescriptorPool pool,
                      VkCommandBuffer commands, double scale);
void ui_backend_stop(void);

void ui_backend_button(GLFWwindow *handle, int button, int action);
void ui_backend_wheel(GLFWwindow *handle, double across, double along);
void ui_backend_key(GLFWwindow *handle, int key, int action);

void ui_backend_begin(void);
void ui_backend_end(void);
void ui_backend_draw(VkCommandBuffer commands, VkExtent2D size);
