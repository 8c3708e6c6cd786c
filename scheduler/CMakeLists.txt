find_path(READERWRITERQUEUE_INCLUDE_DIR readerwriterqueue/readerwriterqueue.h REQUIRED)

# Reading and timing events needs no performance.
saol_library(score
  SOURCES midi_score.cpp names.cpp sasl_reader.cpp score_analysis.cpp score_clock.cpp
  USES saol_support)

saol_library(scheduler
  SOURCES
    bank_player.cpp basic_performance.cpp cue.cpp cue_builder.cpp cue_exchange.cpp end_rule.cpp
    general_midi_performance.cpp input_feed.cpp launcher.cpp midi_control.cpp mixer.cpp orchestra.cpp
    orchestra_performance.cpp printer.cpp report_log.cpp roster.cpp section.cpp services.cpp timeline.cpp
    worker.cpp
  USES saol_runtime saol_sasbf saol_score saol_support Threads::Threads)
target_include_directories(saol_scheduler SYSTEM PRIVATE ${READERWRITERQUEUE_INCLUDE_DIR})
