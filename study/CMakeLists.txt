cachechain_library(study USES formats COLD .)
target_link_libraries(cachechain_study PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
cachechain_tests(study)
