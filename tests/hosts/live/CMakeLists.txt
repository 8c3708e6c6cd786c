saol_test(live SOURCES control_test.cpp playback_test.cpp USES saol_live saol_system_calls)

pkg_check_modules(Jack REQUIRED IMPORTED_TARGET jack)
add_executable(jack_peer jack_peer.cpp)
target_link_libraries(jack_peer PRIVATE PkgConfig::Jack)
set_target_properties(jack_peer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

foreach(topic Samples Watch Endings Devices)
  saol_python_test(play.${topic} play_test.py ${topic})
endforeach()
