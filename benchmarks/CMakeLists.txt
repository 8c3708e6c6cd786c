add_subdirectory(callback)

# Built on request: `cmake --build build --target benchmarks`.
find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  return()
endif()

add_executable(opcodes_benchmark EXCLUDE_FROM_ALL opcodes_benchmark.cpp)
target_link_libraries(opcodes_benchmark PRIVATE saol_source_piece benchmark::benchmark)

add_executable(compiler_benchmark EXCLUDE_FROM_ALL compiler_benchmark.cpp)
target_compile_definitions(compiler_benchmark PRIVATE SAOL_WORKLOADS="${CMAKE_CURRENT_SOURCE_DIR}/workloads")
target_link_libraries(compiler_benchmark PRIVATE saol_compiler saol_frontend benchmark::benchmark)

add_custom_target(benchmarks DEPENDS compiler_benchmark opcodes_benchmark)
