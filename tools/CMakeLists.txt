add_library(samples STATIC samples/bay.c samples/gearbox.c samples/mechanisms.c samples/puzzles.c
  samples/slider_crank.c samples/stock.c)
target_include_directories(samples PUBLIC samples)
target_link_libraries(samples PUBLIC cad)

add_executable(make_samples samples/main.c)
target_link_libraries(make_samples PRIVATE samples z)

if(FITTER_BENCHMARKS)
  find_library(SLVS slvs REQUIRED)
  pkg_check_modules(OMPL REQUIRED ompl)
  file(GLOB bench_sources CONFIGURE_DEPENDS benchmarks/*.c benchmarks/*.cpp)
  add_executable(bench ${bench_sources} ../tests/constraint_manager/rig.c)
  target_include_directories(bench PRIVATE ../tests)
  target_include_directories(bench SYSTEM PRIVATE ${FCL_INCLUDE_DIRS} ${OMPL_INCLUDE_DIRS})
  target_link_libraries(bench PRIVATE app_panels design samples ompl fitter_cm opencascade ${FCL_LINK_LIBRARIES} ${SLVS})
  set_target_properties(bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
