saol_library(analysis
  SOURCES
    affine.cpp
    bounds.cpp
    dependence_distance.cpp
    effects.cpp
    frame_dependences.cpp
    frame_inductions.cpp
    interval.cpp
    liveness.cpp
    loops.cpp
    ranges.cpp
    reductions.cpp
    uniformity.cpp
  USES saol_abi saol_ir saol_support)
