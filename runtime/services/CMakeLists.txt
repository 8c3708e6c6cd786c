saol_library(services
  SOURCES
    block_services.cpp
    buffer_services.cpp
    envelope_services.cpp
    grain_services.cpp
    runtime.cpp
    service_table.cpp
    spectral_services.cpp
    table_services.cpp
  USES saol_abi saol_dsp saol_memory saol_support saol_tables)
