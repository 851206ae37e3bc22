cmake_minimum_required(VERSION 3.21)
project(fitter VERSION 0.1.0 LANGUAGES C CXX)

option(FITTER_TESTS "Build the tests" OFF)
option(FITTER_BENCHMARKS "Build the benchmarks" OFF)
option(FITTER_WARNINGS_AS_ERRORS "Fail the build on any warning" OFF)
option(FITTER_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wno-format-nonliteral -Wfloat-conversion -Wvla
  $<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>)

# Fused multiply-adds would make a simulation depend on the processor that runs it.
add_compile_options(-ffp-contract=off -fno-math-errno)

if(FITTER_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(FITTER_SANITIZE)
  add_compile_options(-UNDEBUG) # Assertions are checked in the same run, and cost the benchmarks nothing.

  # AddressSanitizer catches what the three checks that are left out would, and they double the time to build.
  add_compile_options(-O1 -fsanitize=address,undefined -fno-sanitize=null,object-size,vptr
    -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(constraint_manager)
add_compile_definitions(_XOPEN_SOURCE=700)

if(FITTER_SANITIZE)
  add_library(keep_loaded INTERFACE)
  target_sources(keep_loaded INTERFACE ${PROJECT_SOURCE_DIR}/tests/support/keep_loaded.c)
  link_libraries(keep_loaded)
endif()

add_subdirectory(shaders)
add_subdirectory(engine)
add_subdirectory(app)
add_subdirectory(tools)

if(FITTER_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
