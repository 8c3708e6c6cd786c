add_subdirectory(midi)
add_subdirectory(sound)
add_subdirectory(bitstream)
