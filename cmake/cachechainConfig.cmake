include(CMakeFindDependencyMacro)
find_dependency(fmt)
find_dependency(TBB)

include(${CMAKE_CURRENT_LIST_DIR}/cachechainTargets.cmake)
if(NOT TARGET cachechain::cachechain)
  add_library(cachechain::cachechain INTERFACE IMPORTED)
  target_link_libraries(cachechain::cachechain INTERFACE cachechain::validation)
endif()
