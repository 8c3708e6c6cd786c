saol_library(ir
  SOURCES
    builder.cpp
    fold.cpp
    parser.cpp
    pass.cpp
    printer.cpp
    scanner.cpp
    verifier.cpp
    walk.cpp
  USES saol_abi saol_support)
