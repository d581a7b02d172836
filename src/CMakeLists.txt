# The object files of libacgp. Tests and benchmarks link them directly, to reach past the public API.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER sources EXCLUDE REGEX "^(cuda|mpi|tools/cli)/|^cpu/(vector|tiles)\\.c$")
add_library(acgp_objects OBJECT ${sources})
target_link_libraries(acgp_objects PUBLIC acgp_flags PkgConfig::OPENBLAS ZLIB::ZLIB ${ACGP_LINK_LIBRARIES})
set_source_files_properties(gp/open.c PROPERTIES COMPILE_DEFINITIONS
                            "ACGP_LIBDIR=\"${CMAKE_INSTALL_FULL_LIBDIR}\";ACGP_BIN_TO_LIB=\"${ACGP_BIN_TO_LIB}\"")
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

add_library(acgp_internal STATIC ${objects})
target_link_libraries(acgp_internal PUBLIC acgp_flags PkgConfig::OPENBLAS ${ACGP_LINK_LIBRARIES})

add_library(acgp SHARED ${objects})
target_link_libraries(acgp PRIVATE ${ACGP_LINK_LIBRARIES})
set_target_properties(acgp PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
acgp_set_runpath(acgp)

# The static library is one object whose internal names are local, so that they cannot clash with a program's.
add_custom_command(OUTPUT acgp.o
  COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -o acgp.o ${objects}
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden acgp.o
  DEPENDS ${object_targets} ${objects} COMMAND_EXPAND_LISTS VERBATIM)
add_library(acgp_static STATIC ${CMAKE_CURRENT_BINARY_DIR}/acgp.o)
target_link_libraries(acgp_static INTERFACE ${ACGP_LINK_LIBRARIES})
set_target_properties(acgp_static PROPERTIES OUTPUT_NAME acgp LINKER_LANGUAGE C ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

foreach(library acgp acgp_static)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  add_library(acgp::${library} ALIAS ${library})
endforeach()
