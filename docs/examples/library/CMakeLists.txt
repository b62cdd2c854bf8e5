cmake_minimum_required(VERSION 3.22)
project(user_miss CXX)

if(CACHECHAIN_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(cachechain GIT_REPOSITORY ${CACHECHAIN_GIT_URL} GIT_TAG ${CACHECHAIN_GIT_TAG})
  FetchContent_MakeAvailable(cachechain)
else()
  find_package(cachechain REQUIRED)
endif()

add_executable(user_miss user_miss.cpp)
target_link_libraries(user_miss PRIVATE cachechain::cachechain)

if(TARGET cachechain::study)
  add_executable(sweep sweep.cpp)
  target_link_libraries(sweep PRIVATE cachechain::study)
endif()
