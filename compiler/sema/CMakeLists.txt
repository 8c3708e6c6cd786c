saol_library(sema
  SOURCES
    bus_plan.cpp
    calls.cpp
    check.cpp
    commands.cpp
    context.cpp
    declarations.cpp
    expressions.cpp
    print_format.cpp
    routing.cpp
    sequence.cpp
    settings.cpp
    standard_names.cpp
    statements.cpp
    table_order.cpp
    walk.cpp
  USES saol_abi saol_signatures saol_support saol_syntax)
