pkg_check_modules(RtAudio REQUIRED IMPORTED_TARGET rtaudio<6)
pkg_check_modules(RtMidi REQUIRED IMPORTED_TARGET rtmidi)
pkg_check_modules(SpeexDsp REQUIRED IMPORTED_TARGET speexdsp)

# All of live playback that needs neither a device nor the command line.
saol_library(live
  SOURCES
    channel_map.cpp deck.cpp device_choice.cpp driver.cpp file_watcher.cpp midi_router.cpp playback.cpp
    read_ahead.cpp reader_thread.cpp resampler.cpp
  USES saol_sasbf saol_scheduler PkgConfig::SpeexDsp ${CMAKE_DL_LIBS})

# Loaded on demand from lib/saol beside the command's bin; driver.h says why.
add_library(saol_devices MODULE rt/rt_audio.cpp rt/rt_driver.cpp rt/rt_midi.cpp)
target_include_directories(saol_devices PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(saol_devices PRIVATE PkgConfig::RtAudio PkgConfig::RtMidi)
set_target_properties(saol_devices PROPERTIES
  PREFIX "" OUTPUT_NAME devices LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/saol)

set_source_files_properties(driver.cpp rt/rt_driver.cpp PROPERTIES
  COMPILE_DEFINITIONS SAOL_RELEASE="${PROJECT_VERSION}")

target_sources(saol PRIVATE player.cpp status_line.cpp take.cpp)
target_link_libraries(saol PRIVATE saol_live)
add_dependencies(saol saol_devices)
