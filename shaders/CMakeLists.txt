# Compiles each shader to SPIR-V, and writes shaders.h, in which part.vert is the array part_vert.
find_program(GLSLC glslc REQUIRED)
file(GLOB stages CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.vert *.frag)
foreach(stage ${stages})
  string(REPLACE "." "_" name ${stage})
  string(APPEND arrays "static const uint32_t ${name}[] =\n#include \"${stage}.inc\"\n;\n")
  add_custom_command(OUTPUT ${stage}.inc DEPENDS ${stage} frame.glsl
    COMMAND ${GLSLC} -O -Werror --target-env=vulkan1.1 -mfmt=c ${CMAKE_CURRENT_SOURCE_DIR}/${stage} -o ${stage}.inc)
  list(APPEND compiled ${stage}.inc)
endforeach()
file(CONFIGURE OUTPUT shaders.h CONTENT "#include <stdint.h>\n${arrays}")

add_custom_target(compile_shaders DEPENDS ${compiled})
add_library(shaders INTERFACE)
add_dependencies(shaders compile_shaders)
target_include_directories(shaders SYSTEM INTERFACE ${CMAKE_CURRENT_BINARY_DIR})
