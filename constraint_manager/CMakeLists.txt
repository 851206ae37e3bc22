# The constraint manager builds alone as well as inside Fitter: cmake -S constraint_manager -B build-cm
cmake_minimum_required(VERSION 3.21)
project(fitter_cm VERSION 1.2.0 DESCRIPTION "Recognises mates between rigid objects and solves them" LANGUAGES C)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

add_library(fitter_cm_math INTERFACE)
target_include_directories(fitter_cm_math INTERFACE math include)

file(GLOB sources CONFIGURE_DEPENDS src/*.c)
add_library(fitter_cm ${sources})
add_library(fitter::cm ALIAS fitter_cm)
target_include_directories(fitter_cm PRIVATE math PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(fitter_cm PROPERTIES
  C_STANDARD 11 C_EXTENSIONS OFF C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} EXPORT_NAME cm)
if(NOT MSVC)
  # Fused multiply-adds would make results depend on the processor.
  target_compile_options(fitter_cm PRIVATE -ffp-contract=off -fno-math-errno)
  target_link_libraries(fitter_cm PRIVATE m)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/fitter_cm)
  write_basic_package_version_file(fitter_cm-config-version.cmake COMPATIBILITY SameMajorVersion)
  file(RELATIVE_PATH prefix_from_pkgconfig /prefix/${CMAKE_INSTALL_LIBDIR}/pkgconfig /prefix)
  configure_file(fitter_cm.pc.in fitter_cm.pc @ONLY)
  install(TARGETS fitter_cm EXPORT fitter_cm)
  install(EXPORT fitter_cm NAMESPACE fitter:: FILE fitter_cm-config.cmake DESTINATION ${config_folder})
  install(FILES ${PROJECT_BINARY_DIR}/fitter_cm-config-version.cmake DESTINATION ${config_folder})
  install(FILES ${PROJECT_BINARY_DIR}/fitter_cm.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
  install(FILES include/fitter_cm.h TYPE INCLUDE)
endif()
