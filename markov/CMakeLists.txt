cachechain_library(markov)
target_link_libraries(cachechain_markov
  PUBLIC cachechain::models
  PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
cachechain_tests(markov)
