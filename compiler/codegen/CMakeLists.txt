find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19/lib/cmake/llvm)
# Static libraries: the shared one takes 20 ms longer to load.
llvm_map_components_to_libnames(llvm_libraries nativecodegen orcjit passes)

saol_library(codegen
  SOURCES
    emit_arithmetic.cpp
    emit_calls.cpp
    emit_control.cpp
    emit_memory.cpp
    generate.cpp
    jit.cpp
    line_tables.cpp
    mixing.cpp
    optimiser.cpp
    pass_context.cpp
    passes.cpp
    staged_frames.cpp
    target.cpp
  USES saol_ir)
target_include_directories(saol_codegen SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(saol_codegen PRIVATE ${llvm_libraries})
