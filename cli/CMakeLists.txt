add_executable(saol
  check.cpp
  compile.cpp
  decode.cpp
  devices.cpp
  encode.cpp
  info.cpp
  main.cpp
  play.cpp
  profile.cpp
  render.cpp)
target_link_libraries(saol PRIVATE
  saol_abi saol_bank saol_console saol_containers saol_decoder saol_events saol_live saol_midi saol_piece
  saol_profiler saol_sema saol_sound saol_source_piece saol_support CLI11::CLI11 spdlog::spdlog)
add_dependencies(saol saol_devices)
set_source_files_properties(main.cpp PROPERTIES COMPILE_DEFINITIONS SAOL_VERSION="${PROJECT_VERSION}")
saol_share_headers(saol command)

if(SAOL_HAVE_LLD)
  set(linker_script ${PROJECT_SOURCE_DIR}/cmake/startup.ld)
  target_link_options(saol PRIVATE -T${linker_script})
  set_property(TARGET saol APPEND PROPERTY LINK_DEPENDS ${linker_script})
endif()

# gdb finds compiled orchestras through these, which must outlast stripping.
target_link_options(saol PRIVATE
  LINKER:--export-dynamic-symbol=__jit_debug_register_code,--export-dynamic-symbol=__jit_debug_descriptor)
