saol_library(bitstream
  SOURCES
    audio_config.cpp
    element_reader.cpp
    element_writer.cpp
    iso_boxes.cpp
    iso_reader.cpp
    iso_samples.cpp
    iso_writer.cpp
    raw_stream.cpp
    stream_file.cpp
  USES saol_support)
