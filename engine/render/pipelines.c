// The pipelines, as a table. Depth is reversed: 1 is at the near plane and 0 at infinity.

#include "render/internal.h"

#include "shaders.h"

typedef struct spirv {
    const uint32_t *words;
    size_t size;
} spirv;

#define SHADER(name)                                                                                         \
    {                                                                                                        \
        name, sizeof(name)                                                                                   \
    }

typedef struct recipe {
    spirv vertex, fragment;
    VkCompareOp depth_test;
    VkStencilOpState stencil;
    bool reads_mesh, draws_lines, writes_depth, blends, hides_colour;
} recipe;

// A ray through a cut crosses what is left of a closed mesh an odd number of times.
#define COUNT_CROSSINGS                                                                                      \
    {                                                                                                        \
        .passOp = VK_STENCIL_OP_INVERT, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 1                    \
    }
#define USE_AND_CLEAR                                                                                        \
    {                                                                                                        \
        .passOp = VK_STENCIL_OP_ZERO, .depthFailOp = VK_STENCIL_OP_ZERO,                                     \
        .compareOp = VK_COMPARE_OP_NOT_EQUAL, .compareMask = 1, .writeMask = 1                               \
    }

static const recipe recipes[PIPELINE_COUNT] = {
    [DRAW_BACKDROP] = {SHADER(backdrop_vert), SHADER(backdrop_frag), .depth_test = VK_COMPARE_OP_ALWAYS},
    [DRAW_SOLID] = {SHADER(part_vert), SHADER(part_frag), VK_COMPARE_OP_GREATER, .reads_mesh = true,
                    .writes_depth = true},
    [DRAW_EDGES] = {SHADER(part_vert), SHADER(edge_frag), VK_COMPARE_OP_GREATER_OR_EQUAL, .reads_mesh = true,
                    .draws_lines = true, .blends = true},
    [MARK_CUT] = {SHADER(part_vert), SHADER(edge_frag), VK_COMPARE_OP_ALWAYS, COUNT_CROSSINGS,
                  .reads_mesh = true, .hides_colour = true},
    [DRAW_CAP] = {SHADER(cap_vert), SHADER(cap_frag), VK_COMPARE_OP_GREATER, USE_AND_CLEAR,
                  .writes_depth = true},
    [DRAW_SEE_THROUGH] = {SHADER(part_vert), SHADER(part_frag), VK_COMPARE_OP_GREATER_OR_EQUAL,
                          .reads_mesh = true, .blends = true},
    [DRAW_HIDDEN] = {SHADER(part_vert), SHADER(part_frag), VK_COMPARE_OP_LESS, .reads_mesh = true,
                     .blends = true},
    [DRAW_SIGNS] = {SHADER(sign_vert), SHADER(sign_frag), VK_COMPARE_OP_ALWAYS, .writes_depth = true,
                    .blends = true},
    [DRAW_LINES] = {SHADER(line_vert), SHADER(line_frag), VK_COMPARE_OP_ALWAYS, .blends = true},
};

typedef struct pipeline_place {
    VkPipelineLayout layout;
    VkRenderPass pass;
    int subpass;
    VkSampleCountFlagBits samples;
} pipeline_place;

static VkPipelineVertexInputStateCreateInfo vertex_input(const recipe *description)
{
    static const VkVertexInputBindingDescription binding = {0, sizeof(gpu_vertex),
                                                            VK_VERTEX_INPUT_RATE_VERTEX};
    static const VkVertexInputAttributeDescription attributes[3] = {
        {0, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(gpu_vertex, position)},
        {1, 0, VK_FORMAT_R16G16B16A16_SNORM, offsetof(gpu_vertex, normal)},
        {2, 0, VK_FORMAT_R8G8B8A8_UNORM, offsetof(gpu_vertex, colour)}};
    return (VkPipelineVertexInputStateCreateInfo){
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = description->reads_mesh,
        .pVertexBindingDescriptions = &binding,
        .vertexAttributeDescriptionCount = description->reads_mesh ? 3 : 0,
        .pVertexAttributeDescriptions = attributes};
}

static VkPipelineColorBlendAttachmentState blending(const recipe *description)
{
    return (VkPipelineColorBlendAttachmentState){.blendEnable = description->blends,
                                                 .srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA,
                                                 .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                 .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
                                                 .colorWriteMask = description->hides_colour ? 0 : 0xf};
}

// Faces are pushed back a little, so that the edges on them show.
static bool link_pipeline(gpu_device *gpu, const recipe *description,
                          const VkPipelineShaderStageCreateInfo stages[2], pipeline_place place,
                          VkPipeline *out_pipeline)
{
    static const VkDynamicState dynamic[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR,
                                             VK_DYNAMIC_STATE_LINE_WIDTH};
    VkPipelineVertexInputStateCreateInfo input = vertex_input(description);
    VkPipelineColorBlendAttachmentState blend = blending(description);
    VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .stageCount = 2,
        .pStages = stages,
        .pVertexInputState = &input,
        .pInputAssemblyState =
            &(VkPipelineInputAssemblyStateCreateInfo){
                .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                .topology = description->draws_lines ? VK_PRIMITIVE_TOPOLOGY_LINE_LIST
                                                     : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
        .pViewportState = &(
            VkPipelineViewportStateCreateInfo){.sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
                                               .viewportCount = 1,
                                               .scissorCount = 1},
        .pRasterizationState =
            &(VkPipelineRasterizationStateCreateInfo){
                .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
                .depthBiasEnable = description->reads_mesh && !description->draws_lines,
                .depthBiasConstantFactor = -16,
                .depthBiasSlopeFactor = -1.25F},
        .pMultisampleState =
            &(VkPipelineMultisampleStateCreateInfo){
                .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                .rasterizationSamples = place.samples},
        .pDepthStencilState =
            &(VkPipelineDepthStencilStateCreateInfo){
                .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                .depthTestEnable =
                    description->depth_test != VK_COMPARE_OP_ALWAYS || description->writes_depth,
                .depthWriteEnable = description->writes_depth,
                .depthCompareOp = description->depth_test,
                .stencilTestEnable = description->stencil.writeMask != 0,
                .front = description->stencil,
                .back = description->stencil},
        .pColorBlendState =
            &(VkPipelineColorBlendStateCreateInfo){
                .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                .attachmentCount = 1,
                .pAttachments = &blend},
        .pDynamicState =
            &(VkPipelineDynamicStateCreateInfo){.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                .dynamicStateCount = COUNT_OF(dynamic),
                                                .pDynamicStates = dynamic},
        .layout = place.layout,
        .renderPass = place.pass,
        .subpass = (uint32_t)place.subpass,
    };
    return VK_TRY(gpu, vkCreateGraphicsPipelines, gpu->device, VK_NULL_HANDLE, 1, &info, NULL, out_pipeline);
}

static bool create_pipeline(gpu_device *gpu, const recipe *description, pipeline_place place,
                            VkPipeline *out_pipeline)
{
    VkPipelineShaderStageCreateInfo stages[2];
    bool ok = true;
    for (int i = 0; i < 2; i++) {
        spirv code = i == 0 ? description->vertex : description->fragment;
        VkShaderModuleCreateInfo info = {
            .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = code.size, .pCode = code.words};
        stages[i] = (VkPipelineShaderStageCreateInfo){
            .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
            .stage = i == 0 ? VK_SHADER_STAGE_VERTEX_BIT : VK_SHADER_STAGE_FRAGMENT_BIT,
            .pName = "main"};
        ok = ok && VK_TRY(gpu, vkCreateShaderModule, gpu->device, &info, NULL, &stages[i].module);
    }
    ok = ok && link_pipeline(gpu, description, stages, place, out_pipeline);
    for (int i = 0; i < 2; i++) {
        vkDestroyShaderModule(gpu->device, stages[i].module, NULL);
    }
    return ok;
}

bool gpu_create_set_layout(gpu_device *gpu, const VkDescriptorPoolSize *kinds, uint32_t count,
                           VkDescriptorSetLayout *out_layout)
{
    VkDescriptorSetLayoutBinding bindings[BINDING_COUNT];
    for (uint32_t i = 0; i < count; i++) {
        bindings[i] = (VkDescriptorSetLayoutBinding){.binding = i,
                                                     .descriptorType = kinds[i].type,
                                                     .descriptorCount = 1,
                                                     .stageFlags = VK_SHADER_STAGE_VERTEX_BIT |
                                                                   VK_SHADER_STAGE_FRAGMENT_BIT};
    }
    VkDescriptorSetLayoutCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                            .bindingCount = count,
                                            .pBindings = bindings};
    return VK_TRY(gpu, vkCreateDescriptorSetLayout, gpu->device, &info, NULL, out_layout);
}

// The atlas has a set of its own, since lavapipe reads every binding of a set, even one that is never
// written.
static bool create_layouts(gpu_renderer *renderer)
{
    gpu_device *gpu = renderer->gpu;
    static const VkDescriptorPoolSize kinds[BINDING_COUNT + 1] = {
        {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, FRAMES_IN_FLIGHT},
        {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, FRAMES_IN_FLIGHT},
        {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, FRAMES_IN_FLIGHT},
        {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1}};
    VkDescriptorPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                       .maxSets = FRAMES_IN_FLIGHT + 1,
                                       .poolSizeCount = COUNT_OF(kinds),
                                       .pPoolSizes = kinds};
    VkPipelineLayoutCreateInfo layout = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                         .setLayoutCount = 2,
                                         .pSetLayouts = renderer->set_layouts};
    bool ok = gpu_create_set_layout(gpu, kinds, BINDING_COUNT, &renderer->set_layouts[0]) &&
              gpu_create_set_layout(gpu, kinds + BINDING_COUNT, 1, &renderer->set_layouts[1]) &&
              VK_TRY(gpu, vkCreateDescriptorPool, gpu->device, &pool, NULL, &renderer->set_pool) &&
              VK_TRY(gpu, vkCreatePipelineLayout, gpu->device, &layout, NULL, &renderer->layout);
    for (int i = 0; i <= FRAMES_IN_FLIGHT && ok; i++) {
        bool is_atlas = i == FRAMES_IN_FLIGHT;
        VkDescriptorSetAllocateInfo request = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                               .descriptorPool = renderer->set_pool,
                                               .descriptorSetCount = 1,
                                               .pSetLayouts = &renderer->set_layouts[is_atlas]};
        ok = VK_TRY(gpu, vkAllocateDescriptorSets, gpu->device, &request,
                    is_atlas ? &renderer->atlas_set : &renderer->slots[i].set);
    }
    return ok;
}

bool renderer_create_pipelines(gpu_renderer *renderer)
{
    bool ok = create_layouts(renderer);
    for (int i = 0; i < PIPELINE_COUNT * renderer->subpass_count && ok; i++) {
        pipeline_place place = {renderer->layout, renderer->pass, i / PIPELINE_COUNT, RENDER_SAMPLES};
        ok = create_pipeline(renderer->gpu, &recipes[i % PIPELINE_COUNT], place,
                             &renderer->pipelines[place.subpass][i % PIPELINE_COUNT]);
    }
    return ok;
}

bool mixer_create_pipeline(gpu_device *gpu, VkPipelineLayout layout, VkRenderPass pass,
                           VkPipeline *out_pipeline)
{
    static const recipe mix_recipe = {SHADER(mix_vert), SHADER(mix_frag), .depth_test = VK_COMPARE_OP_ALWAYS};
    return create_pipeline(gpu, &mix_recipe, (pipeline_place){layout, pass, 0, VK_SAMPLE_COUNT_1_BIT},
                           out_pipeline);
}

bool gpu_bind_image(gpu_device *gpu, VkDescriptorSet set, VkImageView view, VkSampler *out_sampler)
{
    VkSamplerCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                .magFilter = VK_FILTER_LINEAR,
                                .minFilter = VK_FILTER_LINEAR,
                                .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};
    if (!VK_TRY(gpu, vkCreateSampler, gpu->device, &info, NULL, out_sampler)) {
        return false;
    }
    VkDescriptorImageInfo image = {*out_sampler, view, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
    VkWriteDescriptorSet write = {.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  .dstSet = set,
                                  .descriptorCount = 1,
                                  .descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                  .pImageInfo = &image};
    vkUpdateDescriptorSets(gpu->device, 1, &write, 0, NULL);
    return true;
}
