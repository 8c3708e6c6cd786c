saol_library(vectorise
  SOURCES
    delay_lines.cpp
    guards.cpp
    lanes.cpp
    report.cpp
    runs.cpp
    stages.cpp
    turns.cpp
  USES saol_analysis saol_transforms)
