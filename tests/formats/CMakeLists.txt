add_subdirectory(midi)
add_subdirectory(score)
add_subdirectory(sound)
add_subdirectory(bitstream)
