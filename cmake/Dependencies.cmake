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

if(ACGP_PROGRAMS)
  pkg_check_modules(CJSON IMPORTED_TARGET libcjson)
  acgp_require(CJSON_FOUND cJSON libcjson-dev)
  pkg_check_modules(CHECK IMPORTED_TARGET check)
endif()

# What a program that links the static library must link as well.
set(ACGP_LINK_LIBRARIES ${OPENBLAS_LINK_LIBRARIES} ${ZLIB_LIBRARIES} -pthread ${CMAKE_DL_LIBS} m)

macro(acgp_link library header package)
  find_path(ACGP_HEADER_${library} ${header})
  find_library(ACGP_LIBRARY_${library} ${library})
  acgp_require(ACGP_HEADER_${library} ${header} ${package})
  acgp_require(ACGP_LIBRARY_${library} lib${library} ${package})
  list(APPEND ACGP_LINK_LIBRARIES ${ACGP_LIBRARY_${library}})
endmacro()

acgp_link(csv csv.h libcsv-dev)
acgp_link(bz2 bzlib.h libbz2-dev)
acgp_link(lzma lzma.h liblzma-dev)
acgp_link(zstd zstd.h libzstd-dev)
acgp_link(zip zip.h libzip-dev)
acgp_link(expat expat.h libexpat1-dev)
acgp_link(utf8proc utf8proc.h libutf8proc-dev)

# glibc's vector log and sin.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  check_library_exists(mvec _ZGVeN8v_exp "" ACGP_HAVE_X86_PATHS)
endif()
if(ACGP_HAVE_X86_PATHS)
  list(APPEND ACGP_LINK_LIBRARIES mvec)
endif()
