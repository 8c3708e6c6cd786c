saol_test(sound_files SOURCES wav_header_test.cpp USES saol_sound_files)

foreach(topic bank bitstream compile files language limits options output)
  saol_python_test(cli.${topic} ${topic}_test.py)
endforeach()
