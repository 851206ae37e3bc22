file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(xr_runtime SHARED ${sources})
set_target_properties(base render PROPERTIES POSITION_INDEPENDENT_CODE ON)
set_target_properties(xr_runtime PROPERTIES C_VISIBILITY_PRESET hidden)
target_compile_options(xr_runtime PRIVATE -Wno-unused-parameter)
target_include_directories(xr_runtime PRIVATE ..)
target_link_libraries(xr_runtime PRIVATE render)
target_link_options(xr_runtime PRIVATE -Wl,--exclude-libs,ALL)

file(GENERATE OUTPUT runtime.json CONTENT
  "{\"file_format_version\": \"1.0.0\", \"runtime\": {\"library_path\": \"$<TARGET_FILE:xr_runtime>\"}}")
target_compile_definitions(xr_runtime INTERFACE XR_RUNTIME_MANIFEST="${CMAKE_CURRENT_BINARY_DIR}/runtime.json")
