cachechain_library(markov USES models)
target_link_libraries(cachechain_markov PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
cachechain_tests(markov Eigen3::Eigen)
