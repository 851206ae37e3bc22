# Builds against an installed constraint manager: cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.21)
project(peg LANGUAGES C)

find_package(fitter_cm 1 REQUIRED)
add_executable(peg peg.c)
target_link_libraries(peg PRIVATE fitter::cm)
