saol_library(lowering
  SOURCES
    calls.cpp
    expressions.cpp
    instruments.cpp
    lower.cpp
    statements.cpp
    tables.cpp
  USES saol_ir saol_library saol_sema saol_support)
