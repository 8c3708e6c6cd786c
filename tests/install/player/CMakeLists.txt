# A project outside ours, which finds the installed libraries.
cmake_minimum_required(VERSION 3.25)
project(player C)

find_package(saol 0.1 REQUIRED)

add_executable(player player.c)
target_link_libraries(player PRIVATE saol::runtime)

add_executable(compiling_player player.c)
target_link_libraries(compiling_player PRIVATE saol::saol)
