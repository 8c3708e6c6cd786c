foreach(topic bank bitstream compile counts debug_info files language limits options output profile)
  saol_python_test(cli.${topic} ${topic}_test.py)
endforeach()
