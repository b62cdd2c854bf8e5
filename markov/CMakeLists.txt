cachechain_library(markov USES models)
target_link_libraries(cachechain_markov PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
# As one group it takes a minute and a half. Whoever builds the tests is likely to edit it.
if(CACHECHAIN_TESTS AND CACHECHAIN_UNITY_SIZE STREQUAL "")
  set_target_properties(cachechain_markov PROPERTIES UNITY_BUILD_BATCH_SIZE 5)
endif()
cachechain_tests(markov Eigen3::Eigen)
