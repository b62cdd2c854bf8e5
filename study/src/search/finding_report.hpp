#pragma once

#include "src/search/question.hpp"
#include "src/verbs/addendum.hpp"

namespace cachechain {

Addendum report_of(const SearchQuestion& question, const Finding& finding, bool simulated);

}  // namespace cachechain
