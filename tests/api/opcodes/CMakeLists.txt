saol_test(opcodes
  SOURCES errors_test.cpp lanes_test.cpp misbehaviour_test.cpp probe.cpp values_test.cpp
  USES saol_source_piece)
