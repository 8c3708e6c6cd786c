find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19/lib/cmake/llvm)
# Static libraries: the shared one takes 20 ms longer to load.
llvm_map_components_to_libnames(llvm_libraries nativecodegen orcjit passes debuginfodwarf)

saol_library(codegen
  SOURCES
    emit_addresses.cpp
    emit_arithmetic.cpp
    emit_calls.cpp
    emit_checks.cpp
    emit_control.cpp
    emit_indexes.cpp
    emit_loops.cpp
    emit_memory.cpp
    emit_slots.cpp
    emit_vector_loop.cpp
    function_context.cpp
    generate.cpp
    line_tables.cpp
    link/code_map.cpp
    link/jit.cpp
    link/jit_dump.cpp
    link/object_cache.cpp
    link/system_linker.cpp
    loop_budgets.cpp
    mixing.cpp
    optimiser.cpp
    pass_functions.cpp
    ring_tiles.cpp
    staged_frames.cpp
    target.cpp
  USES saol_abi saol_analysis saol_ir saol_support)
set_source_files_properties(link/object_cache.cpp
  PROPERTIES COMPILE_DEFINITIONS SAOL_VERSION="${PROJECT_VERSION}")
target_include_directories(saol_codegen SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(saol_codegen PRIVATE ${llvm_libraries})

saol_precompile(llvm HEADERS <llvm/IR/IRBuilder.h> <llvm/IR/Module.h> <llvm/Target/TargetMachine.h>
  SYSTEM_FOLDERS ${LLVM_INCLUDE_DIRS})
saol_share_headers(saol_codegen llvm)
