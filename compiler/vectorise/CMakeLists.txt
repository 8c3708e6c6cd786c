saol_library(vectorise
  SOURCES
    access_patterns.cpp
    cost_model.cpp
    distribution.cpp
    loop_setup.cpp
    loop_vectoriser.cpp
    predication.cpp
    report.cpp
    ring_tiling.cpp
    run_splitting.cpp
    stage_kind.cpp
    vectoriser.cpp
  USES saol_analysis saol_ir saol_support)
