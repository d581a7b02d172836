set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF) # objcopy cannot rename what is not yet compiled
if(ACGP_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
file(RELATIVE_PATH ACGP_BIN_TO_LIB ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})

# CMake pads a search path that it means to rewrite at installation with an empty entry, which the loader takes for the
# working directory. So whatever is installed is linked once, with a path that serves in both places.
function(acgp_set_runpath target)
  set_target_properties(${target} PROPERTIES BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
  set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH ${ARGN})
endfunction()

# What every source file of the project is compiled with.
add_library(acgp_flags INTERFACE)
target_include_directories(acgp_flags INTERFACE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(acgp_flags INTERFACE _GNU_SOURCE)
# A host with -ffast-math still gets a library that can see NaN, and one without a build type a fast library.
add_compile_options($<$<COMPILE_LANGUAGE:C>:-fno-fast-math>)
set(host_options $<$<CONFIG:>:-O3> -fno-math-errno -Wall -Wextra -Wno-missing-field-initializers -Wformat=2 -Wvla)
if(ACGP_WERROR)
  list(APPEND host_options -Werror)
endif()
if(ACGP_SANITIZE)
  list(APPEND host_options -fsanitize=${ACGP_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer
       $<$<NOT:$<CONFIG:Debug>>:-g1>) # lines for the reports; variables would add a third to the build
  add_link_options(-fsanitize=${ACGP_SANITIZE})
endif()
if(ACGP_SANITIZE MATCHES fuzzer)
  target_compile_definitions(acgp_flags INTERFACE FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
endif()
target_compile_options(acgp_flags INTERFACE "$<$<COMPILE_LANGUAGE:C,CXX>:${host_options}>"
                       "$<$<COMPILE_LANGUAGE:C>:-Wpedantic;-Wmissing-prototypes;-Wstrict-prototypes>")
