saol_library(transforms
  SOURCES
    check_elimination.cpp
    code_motion.cpp
    dead_code.cpp
    pipeline.cpp
    rate_splitting.cpp
    scalar_replacement.cpp
    simplify.cpp
  USES saol_analysis saol_vectorise)
