saol_library(vectorise
  SOURCES
    distribution.cpp
    loop_vectoriser.cpp
    predication.cpp
    report.cpp
    ring_tiling.cpp
    run_splitting.cpp
    vectoriser.cpp
  USES saol_analysis saol_transforms)
