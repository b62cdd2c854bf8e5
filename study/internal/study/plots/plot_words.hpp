#pragma once

#include <string>

#include "study/verbs/verb.hpp"

namespace cachechain {

/// For an axis or a legend: "user miss probability" for user_miss. It takes a metric, a
/// column or an option.
std::string in_words(const std::string& name);

/// The system in a line, without what varies or is searched for.
std::string system_title(const Invocation& invocation);

}  // namespace cachechain
