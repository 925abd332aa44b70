# An engine that vendors csrc/, and builds everything with the flags that engines like.
cmake_minimum_required(VERSION 3.21...4.1)
project(engine LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 11)
add_compile_options(-ffast-math $<$<COMPILE_LANGUAGE:CXX>:-fno-exceptions>
                    $<$<COMPILE_LANGUAGE:CXX>:-fno-rtti>)
add_subdirectory(../../../../csrc vispy_rt)

add_executable(replay ../replay.c)
target_link_libraries(replay PRIVATE vispy_rt::vispy_rt)
