add_subdirectory(bank)
add_subdirectory(readers)
add_subdirectory(voice)
add_subdirectory(synth)
