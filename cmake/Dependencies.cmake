include(CheckLibraryExists)

macro(acgp_require found name package)
  if(NOT ${found})
    message(FATAL_ERROR "${name} was not found. On Debian or Ubuntu: apt-get install ${package}. "
                        "scripts/install-packages installs everything that the build needs.")
  endif()
endmacro()

find_package(Threads REQUIRED)
find_package(PkgConfig)
acgp_require(PKG_CONFIG_FOUND pkg-config pkg-config)
if(ACGP_SCIPY_OPENBLAS)
  include(cmake/ScipyOpenblas.cmake)
else()
  pkg_check_modules(OPENBLAS IMPORTED_TARGET openblas)
  acgp_require(OPENBLAS_FOUND OpenBLAS libopenblas-dev)
endif()
find_package(ZLIB)
acgp_require(ZLIB_FOUND zlib zlib1g-dev)

find_library(LBFGSB_ARCHIVE liblbfgsb.a)
acgp_require(LBFGSB_ARCHIVE "L-BFGS-B's static library" liblbfgsb-dev)
find_library(CSV_LIBRARY csv)
acgp_require(CSV_LIBRARY libcsv libcsv-dev)

if(ACGP_PROGRAMS)
  pkg_check_modules(CJSON IMPORTED_TARGET libcjson)
  acgp_require(CJSON_FOUND cJSON libcjson-dev)
  pkg_check_modules(CHECK IMPORTED_TARGET check)
endif()

# What a program that links the static library must link as well.
set(ACGP_LINK_LIBRARIES ${OPENBLAS_LINK_LIBRARIES} ${CSV_LIBRARY} ${ZLIB_LIBRARIES} -pthread ${CMAKE_DL_LIBS} m)

# Without one of these, the reader names what is missing when it meets such a file.
macro(acgp_optional name loss package header)
  find_path(ACGP_${name}_HEADER ${header})
  set(libraries)
  foreach(library ${ARGN})
    find_library(ACGP_LIBRARY_${library} ${library})
    list(APPEND libraries ${ACGP_LIBRARY_${library}})
  endforeach()
  if(ACGP_${name}_HEADER AND NOT libraries MATCHES NOTFOUND)
    set(ACGP_HAVE_${name} ON)
    list(APPEND ACGP_FORMATS ACGP_HAVE_${name})
    list(APPEND ACGP_LINK_LIBRARIES ${libraries})
  else()
    message(WARNING "${loss}. On Debian or Ubuntu: apt-get install ${package}")
  endif()
endmacro()

acgp_optional(BZIP2 "Tables packed by bzip2 will be refused" libbz2-dev bzlib.h bz2)
acgp_optional(LZMA "Tables packed by xz will be refused" liblzma-dev lzma.h lzma)
acgp_optional(ZSTD "Tables packed by zstd will be refused" libzstd-dev zstd.h zstd)
acgp_optional(ZIP "Workbooks and zip files will be refused" "libzip-dev libexpat1-dev" zip.h zip expat)
acgp_optional(UTF8PROC "Levels will be told apart by their bytes, whatever their Unicode normal form"
              libutf8proc-dev utf8proc.h utf8proc)

# glibc's vector log and sin.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  check_library_exists(mvec _ZGVeN8v_exp "" ACGP_HAVE_X86_PATHS)
endif()
if(ACGP_HAVE_X86_PATHS)
  list(APPEND ACGP_LINK_LIBRARIES mvec)
endif()
