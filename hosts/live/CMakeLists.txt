add_subdirectory(driver)
add_subdirectory(rt)

saol_library(live
  SOURCES
    channel_map.cpp
    device_adapter.cpp
    device_choice.cpp
    file_watcher.cpp
    live_playback.cpp
    midi_router.cpp
    playback_callback.cpp
    player.cpp
    read_ahead.cpp
    reader_thread.cpp
    status_line.cpp
  USES saol_console saol_driver saol_midi saol_scheduler saol_score saol_sound saol_support spdlog::spdlog)
saol_share_headers(saol_live command)
