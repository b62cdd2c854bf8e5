cachechain_library(study USES formats COLD .)
cachechain_uses_distributions(cachechain_study)
target_link_libraries(cachechain_study PUBLIC $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
cachechain_tests(study)
