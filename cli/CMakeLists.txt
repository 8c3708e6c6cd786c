find_package(CLI11 REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(Soxr REQUIRED IMPORTED_TARGET soxr)

saol_library(sound_files
  SOURCES output_file.cpp sound_input.cpp sound_output.cpp wav_header.cpp
  USES saol_piece PkgConfig::SndFile PkgConfig::Soxr)

add_subdirectory(profile)

add_executable(saol
  check.cpp
  compile.cpp
  decode.cpp
  devices.cpp
  encode.cpp
  info.cpp
  main.cpp
  options.cpp
  play.cpp
  profile.cpp
  render.cpp
  session.cpp
  settings.cpp
  terminal.cpp)
target_link_libraries(saol PRIVATE
  saol_encoder saol_profiler saol_sound_files saol_source_piece CLI11::CLI11 spdlog::spdlog)
set_source_files_properties(main.cpp PROPERTIES COMPILE_DEFINITIONS SAOL_VERSION="${PROJECT_VERSION}")

saol_precompile(command HEADERS <CLI/CLI.hpp> <spdlog/spdlog.h> USES CLI11::CLI11 spdlog::spdlog)
saol_share_headers(saol command)

if(SAOL_HAVE_LLD)
  target_link_options(saol PRIVATE -T${CMAKE_CURRENT_SOURCE_DIR}/startup.ld)
  set_property(TARGET saol APPEND PROPERTY LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/startup.ld)
endif()

# gdb finds compiled orchestras through these, which must outlast stripping.
target_link_options(saol PRIVATE
  LINKER:--export-dynamic-symbol=__jit_debug_register_code,--export-dynamic-symbol=__jit_debug_descriptor)

add_subdirectory(live)
