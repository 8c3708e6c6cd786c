saol_library(ir
  SOURCES
    builder.cpp
    fold.cpp
    printer.cpp
  USES saol_support saol_vectorise)
