saol_library(profiler
  SOURCES
    analysis.cpp
    complexity.cpp
    html_report.cpp
    input_buffer.cpp
    json_report.cpp
    note_statistics.cpp
    pass_map.cpp
    recorder.cpp
    sampler.cpp
    stopwatch.cpp
    text_report.cpp
  USES
    saol_abi saol_codegen saol_compiler saol_ir saol_scheduler saol_sound saol_support
    nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})

# The page of --html, as one string literal.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page.css page.html page.js)
file(READ page.css style)
file(READ page.js script)
file(READ page.html page)
string(CONFIGURE "${page}" page @ONLY)
file(CONFIGURE OUTPUT page.inc CONTENT "R\"page(@page@)page\"" @ONLY)
target_include_directories(saol_profiler PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
