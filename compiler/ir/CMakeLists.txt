saol_library(ir
  SOURCES
    builder.cpp
    fold.cpp
  USES saol_support)
