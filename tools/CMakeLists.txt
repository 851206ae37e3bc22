add_library(samples STATIC samples/bay.c samples/slider_crank.c)
target_include_directories(samples PUBLIC samples)
target_link_libraries(samples PUBLIC cad)

add_executable(make_samples samples/main.c)
target_link_libraries(make_samples PRIVATE samples)
