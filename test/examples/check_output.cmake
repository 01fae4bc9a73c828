# Runs PROGRAM with ARGUMENTS (separated by |), and fails unless it ends with STATUS and prints PATTERN.
string(REPLACE "|" ";" arguments "${ARGUMENTS}")
execute_process(COMMAND ${PROGRAM} ${arguments} RESULT_VARIABLE status OUTPUT_VARIABLE out ERROR_VARIABLE error)
if(NOT status STREQUAL STATUS OR NOT "${out}${error}" MATCHES "${PATTERN}")
  message(FATAL_ERROR "Expected status ${STATUS} and '${PATTERN}', but got ${status} and:\n${out}${error}")
endif()
