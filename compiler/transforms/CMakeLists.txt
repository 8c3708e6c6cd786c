saol_library(transforms
  SOURCES
    check_elimination.cpp
    code_motion.cpp
    dead_code.cpp
    description.cpp
    layout.cpp
    once_inlining.cpp
    pipeline.cpp
    rate_splitting.cpp
    scalar_replacement.cpp
    simplify.cpp
    unroll.cpp
  USES saol_abi saol_analysis saol_ir saol_vectorise)
