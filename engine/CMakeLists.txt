pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(FCL REQUIRED fcl)
pkg_check_modules(STORAGE REQUIRED IMPORTED_TARGET sqlite3 zlib)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
pkg_check_modules(SOURCES REQUIRED IMPORTED_TARGET nettle minizip zlib)
find_library(ASSIMP assimp REQUIRED)
pkg_check_modules(NLOPT REQUIRED IMPORTED_TARGET nlopt)
pkg_check_modules(CGLM REQUIRED IMPORTED_TARGET cglm)
pkg_check_modules(DESKTOP REQUIRED IMPORTED_TARGET imgui stb glfw3 openxr)
find_package(meshoptimizer REQUIRED)
find_package(Vulkan REQUIRED)

# OpenCASCADE's own package files want every one of its modules installed, so its libraries are named here.
find_path(OCCT_INCLUDE Standard.hxx PATH_SUFFIXES opencascade REQUIRED)
add_library(opencascade INTERFACE)
target_include_directories(opencascade SYSTEM INTERFACE ${OCCT_INCLUDE})
target_link_libraries(opencascade INTERFACE TKXDESTEP TKXDEIGES TKSTEP TKSTEPBase TKIGES TKXSBase TKXCAF TKLCAF TKMesh TKHLR TKOffset TKBool TKGeomAlgo TKG2d TKBO TKPrim TKShHealing TKTopAlgo TKBRep TKGeomBase TKG3d TKMath TKernel)

# One folder, one library. A library sees only the headers of those that it names, so a dependency that
# points the wrong way does not compile.
function(engine_library folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(${folder} STATIC ${sources})
  set(view ${CMAKE_CURRENT_BINARY_DIR}/include/${folder})
  file(MAKE_DIRECTORY ${view})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${folder} ${view}/${folder} SYMBOLIC)
  target_include_directories(${folder} PUBLIC ${view})
  target_link_libraries(${folder} ${ARGN})
endfunction()

engine_library(base PUBLIC fitter_cm_math PkgConfig::JANSSON m PRIVATE meshoptimizer::meshoptimizer PkgConfig::ZLIB Threads::Threads)
engine_library(cad PUBLIC base PRIVATE opencascade PkgConfig::SOURCES ${ASSIMP})
engine_library(proximity PUBLIC cad PRIVATE ${FCL_LINK_LIBRARIES})
target_include_directories(proximity SYSTEM PRIVATE ${FCL_INCLUDE_DIRS}) # its flags would force C++11
engine_library(assembly PUBLIC cad)
engine_library(hardware PUBLIC assembly proximity)
engine_library(scene PUBLIC hardware)
engine_library(collision PUBLIC scene)
engine_library(sim PUBLIC collision PRIVATE fitter_cm)
engine_library(recording PUBLIC sim PRIVATE PkgConfig::STORAGE)
engine_library(cluster PUBLIC base)
engine_library(analysis PUBLIC recording cluster PRIVATE meshoptimizer::meshoptimizer)
engine_library(design PUBLIC analysis fitter_cm PRIVATE PkgConfig::NLOPT)
engine_library(render PUBLIC scene Vulkan::Vulkan PRIVATE PkgConfig::CGLM meshoptimizer::meshoptimizer shaders)
engine_library(display PUBLIC render PRIVATE PkgConfig::DESKTOP)
engine_library(screens PUBLIC display cluster PRIVATE PkgConfig::DESKTOP)

if(FITTER_SANITIZE) # The time is spent inside OpenCASCADE, not in the bridges to it.
  target_compile_options(cad PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-O0>)
endif()
set_source_files_properties(base/child.c base/folders.c PROPERTIES COMPILE_DEFINITIONS _GNU_SOURCE)

# Models are read by a program of its own, so whatever opens scenes needs that built too.
add_executable(fitter-import cad/importer/main.c)
target_link_libraries(fitter-import PRIVATE cad)
set_target_properties(fitter-import PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(scene fitter-import)

pkg_check_modules(MPI IMPORTED_TARGET ompi-c)
if(MPI_FOUND)
  target_link_libraries(cluster PRIVATE PkgConfig::MPI)
  target_compile_definitions(cluster PRIVATE FITTER_HAS_MPI=1)
endif()
