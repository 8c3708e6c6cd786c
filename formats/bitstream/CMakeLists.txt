saol_library(bitstream
  SOURCES
    element_reader.cpp
    element_writer.cpp
    spelling.cpp
    symbols.cpp
  USES saol_abi saol_sound saol_support)

add_subdirectory(containers)
add_subdirectory(decoder)
add_subdirectory(encoder)
