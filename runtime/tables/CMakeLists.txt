saol_library(tables
  SOURCES
    breakpoint_generators.cpp
    copying_generators.cpp
    formula_generators.cpp
    generators.cpp
    random_generator.cpp
    table_store.cpp
  USES saol_abi saol_dsp saol_memory saol_support)
