find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19/lib/cmake/llvm)
# Static libraries: the shared one takes 20 ms longer to load.
llvm_map_components_to_libnames(llvm_libraries nativecodegen orcjit passes debuginfodwarf)

saol_library(codegen
  SOURCES
    code_map.cpp
    emit_arithmetic.cpp
    emit_calls.cpp
    emit_control.cpp
    emit_memory.cpp
    emit_turns.cpp
    generate.cpp
    jit.cpp
    jit_dump.cpp
    line_tables.cpp
    line_tiles.cpp
    mixing.cpp
    object_cache.cpp
    optimiser.cpp
    pass_context.cpp
    passes.cpp
    staged_frames.cpp
    system_linker.cpp
    target.cpp
  USES saol_ir saol_runtime)
set_source_files_properties(object_cache.cpp PROPERTIES COMPILE_DEFINITIONS SAOL_VERSION="${PROJECT_VERSION}")
target_include_directories(saol_codegen SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(saol_codegen PRIVATE ${llvm_libraries})

saol_precompile(llvm HEADERS <llvm/IR/IRBuilder.h> <llvm/IR/Module.h> <llvm/Target/TargetMachine.h>
  SYSTEM_FOLDERS ${LLVM_INCLUDE_DIRS})
saol_share_headers(saol_codegen llvm)
