cmake_minimum_required(VERSION 3.22)
project(circulation LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(wakeloom REQUIRED)
add_library(circulation MODULE circulation.cpp)
target_link_libraries(circulation PRIVATE wakeloom::framework)
