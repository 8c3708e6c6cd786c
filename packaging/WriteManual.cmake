# Writes saol.1 into the current folder. The options come from the help of the command SAOL, so the two agree.

function(read_help variable)
  execute_process(COMMAND ${SAOL} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()

read_help(overview)
string(REGEX REPLACE ".*\nSubcommands:" "" overview "${overview}")
string(REGEX MATCHALL "\n  [a-z]+" names "${overview}")

set(COMMANDS "")
foreach(name IN LISTS names)
  string(STRIP "${name}" name)
  read_help(text ${name})
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n +([^\n ][^\n]*[^\n ])\n     +" "\n  \\1  " text "${text}")
  string(REGEX REPLACE "\n  (([^\n ]+ )+) +" "\n.TP\n\\\\fB\\1\\\\fR\n" text "${text}")
  string(REGEX REPLACE "\n\n([A-Z][^\n]*):" "\n.PP\n.I \\1" text "${text}")
  string(REPLACE "\nUsage: " ".\n.PP\n" text "${text}")
  string(STRIP "${text}" text)
  string(APPEND COMMANDS ".SS ${name}\n${text}\n")
endforeach()
string(STRIP "${COMMANDS}" COMMANDS)

configure_file(${CMAKE_CURRENT_LIST_DIR}/saol.1.in ${CMAKE_CURRENT_BINARY_DIR}/saol.1 @ONLY)
file(TOUCH ${CMAKE_CURRENT_BINARY_DIR}/saol.1)
