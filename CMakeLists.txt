# colcon builds the whole package from this file. pip runs it too, for the interfaces alone.
cmake_minimum_required(VERSION 3.20)
project(garage_fleet)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)

# ROS wheels name include folders that existed only where they were built, and CMake stops at
# those. This changes nothing on a ROS installed from packages.
function(keep_existing_includes target)
  get_property(named TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
  set(kept ${named})
  foreach(folder ${named})
    if(IS_ABSOLUTE "${folder}" AND NOT IS_DIRECTORY "${folder}")
      list(REMOVE_ITEM kept "${folder}")
    endif()
  endforeach()
  set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES ${kept})
endfunction()

get_directory_property(targets IMPORTED_TARGETS)
foreach(target ${targets})
  if(target MATCHES "__rosidl_generator_py$")
    keep_existing_includes(${target})
  endif()
endforeach()

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS
  action/*.action msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces})

# setup.py asks for a unity build, which is several times faster. These sources can't join in,
# since each defines static names that the others define too.
if(CMAKE_UNITY_BUILD)
  get_target_property(descriptions ${PROJECT_NAME}__rosidl_generator_c SOURCES)
  list(FILTER descriptions INCLUDE REGEX "__description\\.c$")
  set_property(SOURCE ${descriptions} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
  set_property(TARGET ${PROJECT_NAME}__rosidl_typesupport_introspection_cpp PROPERTY UNITY_BUILD OFF)
endif()

# rosidl has claimed the Python package `garage_fleet`, with an empty __init__.py of its own, and
# ament installs a package only once. So our modules are laid beside the generated ones. Whatever
# an editable pip install has generated in the source tree stays behind.
file(GLOB subpackages CONFIGURE_DEPENDS ${PROJECT_NAME}/*/__init__.py)
list(TRANSFORM subpackages REPLACE "/__init__\\.py$" "")
list(FILTER subpackages EXCLUDE REGEX "/(action|msg|srv)$")
set(python_package "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
install(DIRECTORY ${subpackages} DESTINATION "${python_package}" PATTERN __pycache__ EXCLUDE)
install(FILES ${PROJECT_NAME}/__main__.py ${PROJECT_NAME}/py.typed DESTINATION "${python_package}")

# bin/ is for people, and lib/garage_fleet/ for `ros2 run` and launch files.
install(PROGRAMS scripts/garage-fleet DESTINATION bin)
install(PROGRAMS scripts/garage-fleet DESTINATION lib/${PROJECT_NAME})
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # Not from the source tree, whose garage_fleet/ would hide the installed one.
  ament_add_pytest_test(pytest test WORKING_DIRECTORY "${PROJECT_BINARY_DIR}" TIMEOUT 1800)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
