cmake_minimum_required(VERSION 3.18)
project(sheetwave LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS solver/core/*.cpp)
set(options -Wall -Wextra -fno-math-errno -ffp-contract=fast)

# Without this, every complex product checks for NaN, and no loop over them is vectorised.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-fcx-fortran-rules HAS_FORTRAN_RULES)
if(HAS_FORTRAN_RULES)
  list(APPEND options -fcx-fortran-rules)
endif()

# A cluster's nodes differ, so the core is built for each instruction set and _core.py picks one.
function(add_core instruction_set)
  set(name _core_${instruction_set})
  nanobind_add_module(${name} NOMINSIZE ${sources})
  target_include_directories(${name} PRIVATE solver/core)
  target_compile_definitions(${name} PRIVATE MODULE_NAME=${name})
  target_compile_options(${name} PRIVATE ${options} ${ARGN})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  install(TARGETS ${name} LIBRARY DESTINATION sheetwave)
endfunction()

add_core(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_core(avx2 -mavx2 -mfma)
  add_core(avx512 -mavx512f -mavx512vl -mfma)
endif()
