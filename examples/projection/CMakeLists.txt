cmake_minimum_required(VERSION 3.22)
project(raised_cosine LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(wakeloom REQUIRED)
add_library(raised_cosine MODULE raised_cosine.cpp)
target_link_libraries(raised_cosine PRIVATE wakeloom::framework)
