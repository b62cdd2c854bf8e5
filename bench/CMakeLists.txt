add_executable(cachechain_bench bench.cpp)
cachechain_configure(cachechain_bench)
cachechain_sees(cachechain_bench validation)
target_link_libraries(cachechain_bench PRIVATE cachechain::cachechain)

# Compiled here so that the manual's examples are held to the same checks as the rest.
add_executable(user_miss ${PROJECT_SOURCE_DIR}/docs/examples/library/user_miss.cpp)
cachechain_configure(user_miss)
target_link_libraries(user_miss PRIVATE cachechain::cachechain)
if(CACHECHAIN_STUDY)
  add_executable(sweep ${PROJECT_SOURCE_DIR}/docs/examples/library/sweep.cpp)
  cachechain_configure(sweep)
  target_link_libraries(sweep PRIVATE cachechain::study)
endif()
