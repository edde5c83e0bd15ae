cmake_minimum_required(VERSION 3.22)
project(leith LANGUAGES CXX)
set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)

find_package(wakeloom REQUIRED)
add_library(leith MODULE leith.cpp)
target_link_libraries(leith PRIVATE wakeloom::framework)
