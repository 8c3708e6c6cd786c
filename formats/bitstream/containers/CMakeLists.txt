saol_library(containers
  SOURCES
    audio_config.cpp
    iso_boxes.cpp
    iso_reader.cpp
    iso_samples.cpp
    iso_writer.cpp
    raw_stream.cpp
    stream_file.cpp
  USES saol_bitstream saol_support)
