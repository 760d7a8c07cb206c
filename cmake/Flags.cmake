# Warnings and sanitizers, for every target. Warnings are errors in CI and under the sanitizers,
# but not for a user, whose compiler may be newer.
add_compile_options(
  -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wcast-qual -Wnon-virtual-dtor
  -Woverloaded-virtual -Wimplicit-fallthrough -Wformat=2
  # Designated initializers leave the other members to their defaults on purpose.
  -Wno-missing-field-initializers
  "-ffile-prefix-map=${PROJECT_SOURCE_DIR}/=")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 raises these inside its own std::string and std::optional.
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
endif()
if(CMAKE_COMPILE_WARNING_AS_ERROR AND CMAKE_VERSION VERSION_LESS 3.24)
  add_compile_options(-Werror)  # an older CMake does not know the variable
endif()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(arm|aarch64)")
  # GCC remarks on every argument that one of its older releases passed in another way.
  add_compile_options(-Wno-psabi)
  # A fused multiplication and addition would round the figures differently from a PC.
  add_compile_options(-ffp-contract=off)
endif()

# GCC clears a record with `rep stos`, whose start-up costs as much as decoding the frame.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  add_compile_options(-mstringop-strategy=libcall)
  # Makes a prefetch for writing a PREFETCHW, which older processors take as no operation.
  add_compile_options(-mprfchw)
endif()
add_compile_definitions(_FILE_OFFSET_BITS=64)  # captures pass 2 GiB on 32-bit computers too

if(MODTAP_SANITIZERS)
  add_compile_options(-fsanitize=${MODTAP_SANITIZERS} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${MODTAP_SANITIZERS})
endif()
if(MODTAP_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
