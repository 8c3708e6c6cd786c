pkg_check_modules(RtAudio REQUIRED IMPORTED_TARGET rtaudio<6)
pkg_check_modules(RtMidi REQUIRED IMPORTED_TARGET rtmidi)

# Loaded on demand from lib/saol beside the command's bin; driver.h says why.
add_library(saol_devices MODULE rt_audio.cpp rt_driver.cpp rt_midi.cpp)
target_link_libraries(saol_devices PRIVATE saol_driver PkgConfig::RtAudio PkgConfig::RtMidi)
set_target_properties(saol_devices PROPERTIES
  PREFIX "" OUTPUT_NAME devices LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/saol)
set_source_files_properties(rt_driver.cpp PROPERTIES COMPILE_DEFINITIONS SAOL_RELEASE="${PROJECT_VERSION}")
