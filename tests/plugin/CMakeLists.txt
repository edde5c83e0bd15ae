cmake_minimum_required(VERSION 3.22)
project(faulty LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(wakeloom REQUIRED)
add_library(faulty MODULE faulty.cpp)
target_link_libraries(faulty PRIVATE wakeloom::framework)
