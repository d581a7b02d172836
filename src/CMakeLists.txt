# As a subproject, the host builds the core and whatever else it links.
if(NOT ACGP_INSTALL)
  set(on_demand EXCLUDE_FROM_ALL)
endif()

# The object files of the core. Tests and benchmarks link them directly, to reach past the public API.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER sources EXCLUDE REGEX "^(cuda|mpi|tools)/|^cpu/(vector|tiles)\\.c$")
add_library(acgp_objects OBJECT ${sources})
target_link_libraries(acgp_objects PUBLIC acgp_flags PkgConfig::OPENBLAS ZLIB::ZLIB)
# Where a program that holds a static library looks for the plug-ins last.
set(library_folder ${PROJECT_BINARY_DIR})
if(ACGP_INSTALL)
  set(library_folder ${CMAKE_INSTALL_FULL_LIBDIR})
endif()
set_source_files_properties(gp/open.c PROPERTIES COMPILE_DEFINITIONS
                            "ACGP_LIBDIR=\"${library_folder}\";ACGP_BIN_TO_LIB=\"${ACGP_BIN_TO_LIB}\"")
set(objects $<TARGET_OBJECTS:acgp_objects>)
set(object_targets acgp_objects)

macro(add_vector_object target source definitions)
  add_library(${target} OBJECT ${source})
  target_link_libraries(${target} PRIVATE acgp_flags)
  target_compile_definitions(${target} PRIVATE ${definitions})
  target_compile_options(${target} PRIVATE -ffp-contract=fast ${ARGN})
  if(ACGP_SANITIZE MATCHES address) # Tracking scopes keeps every vector out of its register.
    target_compile_options(${target} PRIVATE -fno-sanitize-address-use-after-scope)
    if(NOT ${target} MATCHES portable)
      target_link_libraries(${target} PRIVATE acgp_unrolled)
    endif()
  endif()
  list(APPEND objects $<TARGET_OBJECTS:${target}>)
  list(APPEND object_targets ${target})
endmacro()

# UBSan keeps the vector loops from being unrolled, which makes them several times slower. So it checks their source once, in
# the portable path. This is a library so that its option comes after those of acgp_flags.
add_library(acgp_unrolled INTERFACE)
target_compile_options(acgp_unrolled INTERFACE -fno-sanitize=undefined)

macro(add_vector_path name)
  string(TOUPPER VECTOR_${name} path)
  add_vector_object(acgp_${name} cpu/vector.c "${path};VECTOR_SYMBOL=vector_${name}" ${ARGN})
  target_compile_definitions(acgp_${name} PRIVATE VECTOR_NAME="${name}" TILE_DOUBLE=tile_${name}_double TILE_SINGLE=tile_${name}_single)
  add_vector_object(acgp_${name}_double cpu/tiles.c "${path};TILE_SYMBOL=tile_${name}_double" ${ARGN})
  add_vector_object(acgp_${name}_single cpu/tiles.c "${path};TILE_SYMBOL=tile_${name}_single;TILES_SINGLE" ${ARGN})
endmacro()

add_vector_path(portable)
if(ACGP_HAVE_X86_PATHS)
  add_vector_path(avx2 -mavx2 -mfma)
  add_vector_path(avx512 -mavx512f -mavx512dq -mfma)
  target_compile_definitions(acgp_objects PRIVATE ACGP_HAVE_X86_PATHS)
endif()

# L-BFGS-B prints some messages at any print level. It is linked in with its calls to the Fortran runtime renamed to
# those of fortran.c, and with every name but its entry point made local.
foreach(name st_open st_write st_write_done transfer_array_write transfer_character_write transfer_integer_write
        transfer_real_write cpu_time_4 compare_string)
  list(APPEND renamings --redefine-sym _gfortran_${name}=fortran_${name})
endforeach()
add_custom_command(OUTPUT lbfgsb.o
  COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -u setulb_ -o lbfgsb.o ${LBFGSB_ARCHIVE}
  COMMAND ${CMAKE_OBJCOPY} ${renamings} --keep-global-symbol=setulb_ lbfgsb.o
  DEPENDS ${LBFGSB_ARCHIVE} VERBATIM)
add_custom_target(acgp_lbfgsb DEPENDS lbfgsb.o)
add_dependencies(acgp_objects acgp_lbfgsb)
list(APPEND objects ${CMAKE_CURRENT_BINARY_DIR}/lbfgsb.o)

# Makes lib<file>.so and lib<file>.a of the objects so far, as acgp::<name> and acgp::<name>_static.
function(acgp_add_libraries target name file libraries library_names)
  add_library(${target} SHARED ${ARGN} ${objects})
  target_link_libraries(${target} PRIVATE ${libraries})
  set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
  acgp_set_runpath(${target})

  # The static library is one object whose internal names are local, so that they cannot clash with a program's.
  add_custom_command(OUTPUT ${file}.o
    COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -o ${file}.o ${objects}
    COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${file}.o
    DEPENDS ${object_targets} ${objects} COMMAND_EXPAND_LISTS VERBATIM)
  add_library(${target}_static STATIC ${on_demand} ${CMAKE_CURRENT_BINARY_DIR}/${file}.o)
  list(TRANSFORM libraries REPLACE "^.+$" "$<BUILD_INTERFACE:\\0>")
  list(TRANSFORM library_names REPLACE "^.+$" "$<INSTALL_INTERFACE:\\0>")
  target_link_libraries(${target}_static INTERFACE ${libraries} ${library_names})
  set_target_properties(${target}_static PROPERTIES LINKER_LANGUAGE C ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

  foreach(kind "" _static)
    target_include_directories(${target}${kind} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    set_target_properties(${target}${kind} PROPERTIES OUTPUT_NAME ${file} EXPORT_NAME ${name}${kind})
    add_library(acgp::${name}${kind} ALIAS ${target}${kind})
    set_property(GLOBAL APPEND PROPERTY ACGP_LIBRARIES ${target}${kind})
  endforeach()
endfunction()

set(libraries ${ACGP_CORE_LIBRARIES})
acgp_add_libraries(acgp_core core acgp-core "${libraries}" "${ACGP_CORE_NAMES}")

if(ACGP_TOOLS)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS tools/table/*.c tools/plot/*.c)
  add_library(acgp_tool_objects OBJECT ${on_demand} ${sources})
  target_link_libraries(acgp_tool_objects PRIVATE acgp_flags ZLIB::ZLIB)
  list(APPEND objects $<TARGET_OBJECTS:acgp_tool_objects>)
  list(APPEND object_targets acgp_tool_objects)
  list(PREPEND libraries ${ACGP_TOOL_LIBRARIES})
  acgp_add_libraries(acgp acgp acgp "${libraries}" "${ACGP_TOOL_NAMES};${ACGP_CORE_NAMES}" ${on_demand})
endif()

add_library(acgp_internal STATIC EXCLUDE_FROM_ALL ${objects})
target_link_libraries(acgp_internal PUBLIC acgp_flags PkgConfig::OPENBLAS ${libraries})
