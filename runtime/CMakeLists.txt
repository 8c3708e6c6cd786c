saol_library(runtime
  SOURCES
    buffers.cpp
    envelope.cpp
    generators.cpp
    generators/breakpoints.cpp
    generators/copies.cpp
    generators/formulas.cpp
    generators/random.cpp
    memory_pool.cpp
    module_format.cpp
    runtime.cpp
    sample.cpp
    service_table.cpp
    speed_changer.cpp
    table_services.cpp
    table_store.cpp
  USES saol_support nlohmann_json::nlohmann_json PkgConfig::SndFile)
