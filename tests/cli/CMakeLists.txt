foreach(topic bank bitstream compile counts debug_info files language limits options output profile threads)
  saol_python_test(cli.${topic} ${topic}_test.py)
endforeach()
