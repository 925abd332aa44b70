# cmake -S examples -B build/examples -Dvispy_rt_DIR="$(vispy-rt config --cmake-dir)"
cmake_minimum_required(VERSION 3.21...4.1)
project(render_loop LANGUAGES C)

find_package(vispy_rt 0.1 REQUIRED)

add_executable(render_loop render_loop.c)
target_link_libraries(render_loop PRIVATE vispy_rt::vispy_rt $<$<BOOL:${UNIX}>:m>)
