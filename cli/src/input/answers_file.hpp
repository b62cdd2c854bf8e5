#pragma once

#include <map>
#include <string>
#include <vector>

#include "cachechain/models/number.hpp"

namespace cachechain {

/// Lines such as "2a = 1/3", "b) 0,333" or "c; 25%", by their labels in lower case.
std::map<std::string, Number> parse_answers(const std::string& text, const std::string& name,
                                            std::vector<std::string>& notes);

}  // namespace cachechain
