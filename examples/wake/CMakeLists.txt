cmake_minimum_required(VERSION 3.22)
project(phase_locked LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(wakeloom REQUIRED)
add_library(phase_locked MODULE phase_locked.cpp)
target_link_libraries(phase_locked PRIVATE wakeloom::framework)
