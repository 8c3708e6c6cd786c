# The C API. The two shared libraries differ in one small file, which decides whether the compiler is linked.
add_library(saol_c OBJECT library.cpp message_queue.cpp piece.cpp player.cpp)
target_link_libraries(saol_c PUBLIC saol_decoder saol_header saol_midi saol_piece saol_score saol_support)
target_compile_definitions(saol_c PRIVATE SAOL_RELEASE="${PROJECT_VERSION}")

function(saol_c_library target name source uses)
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/saol.map)
  add_library(${target} SHARED ${source})
  target_link_libraries(${target} PRIVATE saol_c ${uses})
  target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/api/include>)
  target_link_options(${target} PRIVATE LINKER:--version-script=${exports} LINKER:--as-needed)
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} VERSION ${PROJECT_VERSION} SOVERSION 0 LINK_DEPENDS ${exports})
endfunction()

saol_c_library(saol_shared saol with_compiler.cpp saol_source_piece)
saol_c_library(saol_runtime_shared saol-runtime without_compiler.cpp saol_piece)
