# With ACGP_SANITIZE holding fuzzer-no-link these are libFuzzer programs; otherwise they replay the corpus as tests.
add_library(fuzz_support OBJECT file.c)
target_link_libraries(fuzz_support PUBLIC acgp_internal)

foreach(target table packed npy kernel model sheet)
  string(REPLACE packed table source ${target}) # the two differ only in their corpus
  add_executable(fuzz_${target} ${source}.c)
  target_link_libraries(fuzz_${target} PRIVATE fuzz_support)
  set_target_properties(fuzz_${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  if(ACGP_SANITIZE MATCHES fuzzer)
    target_link_options(fuzz_${target} PRIVATE -fsanitize=fuzzer)
  else()
    target_sources(fuzz_${target} PRIVATE replay.c)
  endif()
  file(GLOB corpus CONFIGURE_DEPENDS corpus/${target}/*)
  add_test(NAME fuzz.${target} COMMAND fuzz_${target} ${corpus})
endforeach()
