# find_package(vispy_rt) for the library inside the Python package. Every path is relative.
if(TARGET vispy_rt::vispy_rt)
  return()
endif()

get_filename_component(_vispy_rt_package "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
add_library(vispy_rt::vispy_rt SHARED IMPORTED)
set_target_properties(vispy_rt::vispy_rt PROPERTIES
  IMPORTED_LOCATION "${_vispy_rt_package}/lib/libvispy_rt${CMAKE_SHARED_LIBRARY_SUFFIX}"
  IMPORTED_SONAME "libvispy_rt${CMAKE_SHARED_LIBRARY_SUFFIX}"
  INTERFACE_INCLUDE_DIRECTORIES "${_vispy_rt_package}/include")
unset(_vispy_rt_package)
