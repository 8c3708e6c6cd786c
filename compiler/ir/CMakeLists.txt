saol_library(ir
  SOURCES
    analysis.cpp
    builder.cpp
    dead_code.cpp
    fold.cpp
    invariants.cpp
    lanes.cpp
    pipeline.cpp
    printer.cpp
    rate_splitting.cpp
    report.cpp
    simplify.cpp
    stages.cpp
    variables.cpp
  USES saol_support)

add_subdirectory(lowering)
