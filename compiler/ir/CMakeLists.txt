saol_library(ir
  SOURCES
    analysis.cpp
    builder.cpp
    dead_code.cpp
    delay_lines.cpp
    dependences.cpp
    fold.cpp
    guards.cpp
    invariants.cpp
    lanes.cpp
    pipeline.cpp
    printer.cpp
    ranges.cpp
    rate_splitting.cpp
    report.cpp
    runs.cpp
    simplify.cpp
    stages.cpp
    turns.cpp
    variables.cpp
  USES saol_support)

add_subdirectory(lowering)
