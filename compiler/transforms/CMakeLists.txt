saol_library(transforms
  SOURCES
    dead_code.cpp
    invariants.cpp
    pipeline.cpp
    ranges.cpp
    rate_splitting.cpp
    simplify.cpp
    variables.cpp
  USES saol_analysis saol_vectorise)
