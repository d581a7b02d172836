set(ACGP_SHARED_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH "Holds data/ and reference/cases.json, for the tests on real data")

add_library(test_support OBJECT main.c support.c oracle.c)
target_link_libraries(test_support PUBLIC acgp_internal PkgConfig::CHECK PkgConfig::CJSON)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
# A test program works in its own folder, and finds these there. So the folder can be moved.
foreach(folder data released ../examples)
  get_filename_component(name ${folder} NAME)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${folder} ${CMAKE_CURRENT_BINARY_DIR}/${name} SYMBOLIC)
endforeach()

function(add_test_program name)
  file(GLOB_RECURSE source test_${name}.c)
  add_executable(test_${name} ${source})
  target_link_libraries(test_${name} PRIVATE test_support ${ARGN})
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endfunction()

# ctest starts these first, so that no core is left with a long one at the end.
set(longest real_data pipeline outcomes fit method iterative faults seasons rule default_fit predict bench)

# Runs test_<program> as <label>.<program>, with the remaining arguments as its environment. ctest fills the cores with
# tests, so only the labels that are there to check the threads' work get more than one thread. The labels cpu and
# gpu get as many as ctest's own environment gives.
function(add_test_run label program)
  set(environment LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp ${ARGN})
  if(label MATCHES "^(serial|openmp|cuda-reversed)$")
    list(APPEND environment OPENBLAS_NUM_THREADS=2)
  elseif(NOT label MATCHES "^(cpu|gpu)$")
    list(APPEND environment OPENBLAS_NUM_THREADS=1)
  endif()
  list(FIND longest ${program} place)
  set(cost 0)
  if(place GREATER -1)
    math(EXPR cost "100 - ${place}")
  endif()
  add_test(NAME ${label}.${program} COMMAND test_${program})
  set_tests_properties(${label}.${program} PROPERTIES LABELS ${label} SKIP_RETURN_CODE 77 COST ${cost} ENVIRONMENT "${environment}")
endfunction()

# These run on every back end. The kit starts them in this order, so the longest come first.
set(backend_suite default_fit outcomes fit iterative entrants estimates maps rule predict values errors single ladder gradient probes targets
    replicates levels members simulation neighbours products properties posterior)

foreach(program ${backend_suite} process method seasons automatic plain_guess forecasts cli bench model_file tables forms files wrapped packed pictures faults threads openblas recipe)
  add_test_program(${program})
  add_test_run(cpu ${program})
endforeach()

target_sources(test_default_fit PRIVATE fit/faint_signals.c)
target_sources(test_forms PRIVATE tools/table/date_forms.c)
target_sources(test_recipe PRIVATE solvers/toy.c)
target_link_options(test_faults PRIVATE LINKER:--wrap=calloc,--wrap=realloc,--wrap=posix_memalign,--wrap=free)
target_link_options(test_openblas PRIVATE LINKER:--wrap=cblas_dgemm)
foreach(build serial openmp)
  set(folder /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openblas-${build})
  add_test_run(${build} openblas ACGP_TEST_OPENBLAS=${build} LD_LIBRARY_PATH=${folder} ACGP_TEST_NEEDS_PATH=${folder}/libopenblas.so.0)
endforeach()
add_subdirectory(fuzz)

# The label cpu runs the widest vector path that this processor has, and these run the narrower ones.
if(ACGP_HAVE_X86_PATHS)
  foreach(program values gradient neighbours products posterior)
    add_test_run(portable ${program} ACGP_VECTOR_PATH=portable "ACGP_TEST_NEEDS_COMMAND=grep -q avx2 /proc/cpuinfo")
    add_test_run(avx2 ${program} ACGP_VECTOR_PATH=avx2 "ACGP_TEST_NEEDS_COMMAND=grep -q avx512dq /proc/cpuinfo")
  endforeach()
endif()

# Test programs hold the library themselves, and look for plug-ins beside their own file.
file(CREATE_LINK ${PROJECT_BINARY_DIR}/acgp-plugins ${CMAKE_CURRENT_BINARY_DIR}/acgp-plugins SYMBOLIC)
if(TARGET acgp-mpi AND NOT ACGP_SANITIZE)
  include(Mpi.cmake)
endif()

# Starting CUDA takes up to a second, so on a card all of a program's cases share one process.
set(on_a_card ACGP_TEST_BACKEND=cuda CK_FORK=no)
if(NOT ACGP_SANITIZE)
  add_library(stand_in MODULE cuda/stand_in.c)
  target_include_directories(stand_in PRIVATE .)
  target_link_libraries(stand_in PRIVATE acgp_internal)
  set_target_properties(stand_in PROPERTIES OUTPUT_NAME acgp-cuda LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/stand-in)
  foreach(card titan-rtx v100 h100)
    foreach(program ${backend_suite})
      add_test_run(${card} ${program} ${on_a_card} ACGP_EMULATOR_CARD=${card} ACGP_PLUGIN_DIR=${CMAKE_CURRENT_BINARY_DIR}/stand-in)
    endforeach()
  endforeach()
endif()
if(TARGET acgp-cuda)
  include(Cuda.cmake)
endif()

if(NOT ACGP_SANITIZE)
  add_test_program(real_data)
  target_compile_definitions(test_real_data PRIVATE SHARED_DIR="${ACGP_SHARED_DIR}")
  add_test_run(data real_data ACGP_TEST_NEEDS_PATH=${ACGP_SHARED_DIR}/data)
  add_test(NAME guides COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/guides.sh ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  add_test(NAME released.guides COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/released/guides.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(released.guides PROPERTIES SKIP_RETURN_CODE 77)
  add_test(NAME old_toolkit COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/old_toolkit.sh ${PROJECT_SOURCE_DIR})
  add_test(NAME subproject COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/subproject.sh ${PROJECT_SOURCE_DIR})
  set_tests_properties(subproject PROPERTIES COST 100)
  add_test(NAME install COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install.sh ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
endif()
