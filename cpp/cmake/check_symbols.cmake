# Fails if code built for one instruction set exports a function that another could link to.
# The linker keeps one copy of each inline function, and may keep one that the CPU cannot run.
execute_process(COMMAND ${NM} --demangle --defined-only ${OBJECTS} OUTPUT_VARIABLE listing
                COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " [TW] [^\n]*" shared "${listing}")
list(FILTER shared EXCLUDE REGEX "${TARGET}|cpu::${TAG}|__clang_call_terminate")
if(shared)
  list(JOIN shared "\n" shared)
  message(FATAL_ERROR "These symbols are not private to ${TARGET}:\n${shared}")
endif()
