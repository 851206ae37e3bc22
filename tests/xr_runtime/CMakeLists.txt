file(GLOB sources CONFIGURE_DEPENDS *.c)
set(engine ${PROJECT_SOURCE_DIR}/engine)
add_library(xr_runtime SHARED ${sources} ${engine}/render/gpu.c ${engine}/render/memory.c ${engine}/base/error.c ${engine}/base/text.c
  ${engine}/base/array.c)
set_target_properties(xr_runtime PROPERTIES C_VISIBILITY_PRESET hidden)
target_compile_options(xr_runtime PRIVATE -Wno-unused-parameter)
target_include_directories(xr_runtime PRIVATE .. ${engine})
find_package(Vulkan REQUIRED)
target_link_libraries(xr_runtime PRIVATE fitter_cm_math Vulkan::Vulkan m)

file(GENERATE OUTPUT runtime.json CONTENT
  "{\"file_format_version\": \"1.0.0\", \"runtime\": {\"library_path\": \"$<TARGET_FILE:xr_runtime>\"}}")
target_compile_definitions(xr_runtime INTERFACE XR_RUNTIME_MANIFEST="${CMAKE_CURRENT_BINARY_DIR}/runtime.json")
