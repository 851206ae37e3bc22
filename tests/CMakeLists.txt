pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/assets ${CMAKE_CURRENT_BINARY_DIR}/assets SYMBOLIC)

if(FITTER_SANITIZE) # Compiling the tests would take longer than running their own code.
  add_compile_options(-O0)
endif()

add_library(test_rig STATIC constraint_manager/rig.c)
target_include_directories(test_rig PUBLIC . ${PROJECT_BINARY_DIR}/engine/include/base)
target_link_libraries(test_rig PUBLIC fitter_cm fitter_cm_math m)

set(sanitizer_settings LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp:print_suppressions=0
  ASAN_OPTIONS=quarantine_size_mb=32:malloc_context_size=8)

# Each test_*.c in a folder is one program.
function(fitter_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/test_*.c)
  foreach(source ${sources})
    get_filename_component(topic ${source} NAME_WE)
    string(REPLACE "test_" "test_${folder}_" target ${topic})
    string(REPLACE "/" "_" target ${target})
    add_executable(${target} ${source})
    target_include_directories(${target} PRIVATE .)
    target_link_libraries(${target} PRIVATE PkgConfig::CMOCKA ${ARGN})
    add_test(NAME ${target} COMMAND ${target})
    set_tests_properties(${target} PROPERTIES TIMEOUT 600
      ENVIRONMENT "${sanitizer_settings}")
  endforeach()
endfunction()

fitter_tests(constraint_manager test_rig Threads::Threads)
target_link_options(test_constraint_manager_memory PRIVATE -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc)
add_test(NAME test_constraint_manager_installed COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/constraint_manager/installed.sh)

add_library(test_support STATIC support/fixture.c support/process.c)
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC SOURCE_FOLDER="${PROJECT_SOURCE_DIR}" PRIVATE FITTER_PROGRAM="$<TARGET_FILE:fitter>")
target_link_libraries(test_support PUBLIC task PkgConfig::CMOCKA)

get_property(portable_libraries GLOBAL PROPERTY portable_libraries)
add_test(NAME test_base_imports
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/base/imports.sh $<TARGET_FILE:fitter_cm> ${portable_libraries})

foreach(folder base system cad/model cad/fitting cad/import cad/meshing forms hardware scene collision sim/mating sim)
  fitter_tests(${folder} test_support samples)
endforeach()
target_compile_options(test_base_elementary PRIVATE -fno-builtin)
fitter_tests(recording test_support recording sqlite3)
fitter_tests(render test_support display)
fitter_tests(app test_support app_panels)
fitter_tests(study test_support app_study)
fitter_tests(drawing test_support app_drawing)
fitter_tests(export test_support app_export stb)
fitter_tests(room test_support app_room)
fitter_tests(widgets test_support app_widgets)
foreach(widget slider button progress push_id pop_id)
  target_link_options(test_widgets_widgets PRIVATE -Wl,--wrap=ui_${widget})
endforeach()
fitter_tests(editors test_support app_editors design)
add_library(test_desk STATIC viewer/desk.c)
target_link_libraries(test_desk PUBLIC test_support app_viewer)
fitter_tests(viewer test_desk)
fitter_tests(mouse test_desk)
fitter_tests(panels test_support app_panels)
foreach(widget tree_row tree_caption list_row coloured tip end_tree begin_list end_list note has_keyboard)
  target_link_options(test_panels_tree PRIVATE -Wl,--wrap=ui_${widget})
endforeach()
fitter_tests(planning test_support planning samples)
fitter_tests(service test_support service)
fitter_tests(report test_support report)
foreach(folder nurbs pipe route cover variation)
  fitter_tests(design/${folder} test_support design_${folder})
endforeach()
add_library(test_senders STATIC display/screens/senders.c)
target_link_libraries(test_senders PUBLIC test_support app_panels stb)
fitter_tests(display/screens test_senders)
fitter_tests(display/cluster test_senders)
if(NOT MPI_FOUND)
  set_tests_properties(test_display_cluster_screens PROPERTIES DISABLED TRUE)
endif()
target_link_options(test_sim_random_drags PRIVATE -Wl,--wrap=collision_test_path)

add_subdirectory(xr_runtime)
add_library(test_wearer STATIC display/xr/wearer.c)
target_link_libraries(test_wearer PUBLIC test_support app_panels xr_runtime ${CMAKE_DL_LIBS})
fitter_tests(display/xr test_wearer)
target_link_options(test_display_xr_frames PRIVATE -Wl,--wrap=vkDeviceWaitIdle,--wrap=vkQueueWaitIdle,--wrap=vkGetPhysicalDeviceProperties2)

add_test(NAME test_manual_commands COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/manual/run-commands $<TARGET_FILE:fitter>)
set_tests_properties(test_manual_commands test_constraint_manager_installed
  PROPERTIES TIMEOUT 600 DISABLED ${FITTER_SANITIZE})

# The longest start first, so that no core waits for them at the end.
set_tests_properties(test_manual_commands test_sim_random_drags test_service_audit PROPERTIES COST 100)
