saol_library(console
  SOURCES
    options.cpp
    session.cpp
    settings.cpp
    terminal.cpp
  USES
    saol_events saol_piece saol_scheduler saol_sound saol_source_piece saol_support CLI11::CLI11
    spdlog::spdlog)

saol_precompile(command HEADERS <CLI/CLI.hpp> <spdlog/spdlog.h> USES CLI11::CLI11 spdlog::spdlog)
saol_share_headers(saol_console command)
