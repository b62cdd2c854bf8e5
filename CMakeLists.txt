cmake_minimum_required(VERSION 3.22)
project(cachechain VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Exact hit and miss probabilities for caches, checked by simulation")

option(CACHECHAIN_COMMAND "Build the command as well as the library" ${PROJECT_IS_TOP_LEVEL})
option(CACHECHAIN_MPI "Support sweep --mpi, if MPI is found" ON)
option(CACHECHAIN_TESTS "Build the tests" OFF)
option(CACHECHAIN_BENCH "Build the benchmark programs" OFF)
option(CACHECHAIN_FUZZ "Link the readers' fuzz target with libFuzzer, which needs Clang" OFF)
option(CACHECHAIN_WERROR "Treat compiler warnings as errors" OFF)
option(CACHECHAIN_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(CACHECHAIN_UNITY "Compile sources in groups: quicker from clean, slower after an edit" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

if(CACHECHAIN_TESTS)
  enable_testing()
endif()

foreach(folder models markov montecarlo eventsim validation)
  add_subdirectory(${folder})
endforeach()

if(CACHECHAIN_COMMAND)
  add_subdirectory(formats)
  add_subdirectory(cli)
endif()
if(CACHECHAIN_BENCH)
  add_subdirectory(bench)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
endif()
