cmake_minimum_required(VERSION 3.22)
project(surge LANGUAGES CXX)

find_package(wakeloom REQUIRED)
add_executable(surge surge.cpp)
target_link_libraries(surge PRIVATE wakeloom::wakeloom)
