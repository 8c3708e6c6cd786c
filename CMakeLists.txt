cmake_minimum_required(VERSION 3.25)
project(saol VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "JIT compiler and decoder for MPEG-4 Structured Audio")

include(cmake/Toolchain.cmake)
include(cmake/Targets.cmake)
include(CTest)

find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(SndFile REQUIRED IMPORTED_TARGET sndfile)

saol_precompile(standard)

add_subdirectory(support)
add_subdirectory(runtime)
add_subdirectory(formats)
add_subdirectory(sasbf)
add_subdirectory(scheduler)
add_subdirectory(compiler)
add_subdirectory(api)
add_subdirectory(hosts)
add_subdirectory(tools)
add_subdirectory(cli)
add_subdirectory(benchmarks)
add_subdirectory(packaging)

if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
