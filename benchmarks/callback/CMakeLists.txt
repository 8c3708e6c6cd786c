add_executable(callback_benchmark EXCLUDE_FROM_ALL callback.cpp)
target_link_libraries(callback_benchmark PRIVATE saol_live saol_source_piece)

# The song and the bank are those of Debian's openttd-openmsx and timgm6mb-soundfont.
set(workloads ${PROJECT_SOURCE_DIR}/benchmarks/workloads)
add_custom_target(benchmark-callback
  COMMAND callback_benchmark pad ${workloads}/pad.saol ${workloads}/pad.sasl
  COMMAND callback_benchmark swarm ${workloads}/swarm.saol ${workloads}/swarm.sasl
  COMMAND callback_benchmark "General MIDI" /usr/share/games/openttd/baseset/openmsx/keep_on_rolling.mid
    /usr/share/sounds/sf2/TimGM6mb.sf2
  USES_TERMINAL VERBATIM)
