saol_library(library
  SOURCES
    buffers.cpp
    checks.cpp
    elementary.cpp
    interpolation.cpp
    kernel.cpp
    kernels.cpp
    math.cpp
    phase.cpp
  USES saol_ir)
