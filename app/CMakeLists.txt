if(FITTER_SANITIZE) # None of the time of a test is spent here.
  add_compile_options(-O0)
endif()

file(GLOB view_sources CONFIGURE_DEPENDS view/*.c room/*.c)
add_library(view STATIC ${view_sources})
target_include_directories(view PUBLIC .)
target_link_libraries(view PUBLIC design report display_window display_xr display_screens)

file(GLOB command_sources CONFIGURE_DEPENDS commands/*.c)
add_executable(fitter main.c ${command_sources})
target_compile_definitions(fitter PRIVATE FITTER_VERSION="${PROJECT_VERSION}")
target_link_libraries(fitter PRIVATE view)
set_target_properties(fitter PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/assets ${PROJECT_BINARY_DIR}/assets SYMBOLIC)

add_subdirectory(packaging)
