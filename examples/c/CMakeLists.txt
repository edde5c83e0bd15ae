cmake_minimum_required(VERSION 3.22)
project(drivetrain LANGUAGES C CXX) # the package's dependencies ask for C++

find_package(wakeloom REQUIRED)
add_executable(drivetrain drivetrain.c)
target_link_libraries(drivetrain PRIVATE wakeloom::wakeloom)
