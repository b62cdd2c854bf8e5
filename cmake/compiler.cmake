function(cachechain_ask_for)
  list(JOIN ARGN " " packages)
  message(FATAL_ERROR "cachechain needs system packages that are missing. On Debian or Ubuntu, run\n"
                      "  sudo apt-get install ${packages}\n"
                      "Elsewhere, install your system's equivalents.")
endfunction()

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  unset(CMAKE_CXX_COMPILER CACHE)
  cachechain_ask_for(g++)
endif()
enable_language(CXX)
