pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

add_library(test_rig STATIC constraint_manager/rig.c)
target_include_directories(test_rig PUBLIC .)
target_link_libraries(test_rig PUBLIC fitter_cm fitter_cm_math m)

# Each test_*.c in a folder is one program.
function(fitter_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/test_*.c)
  foreach(source ${sources})
    get_filename_component(topic ${source} NAME_WE)
    string(REPLACE "test_" "test_${folder}_" target ${topic})
    add_executable(${target} ${source})
    target_include_directories(${target} PRIVATE .)
    target_link_libraries(${target} PRIVATE PkgConfig::CMOCKA ${ARGN})
    add_test(NAME ${target} COMMAND ${target})
    set_tests_properties(${target} PROPERTIES TIMEOUT 600)
  endforeach()
endfunction()

fitter_tests(constraint_manager test_rig Threads::Threads)
target_link_options(test_constraint_manager_memory PRIVATE -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc)
