#pragma once

#include "study/verbs/verb.hpp"

namespace cachechain {

/// The study's verbs, and `exercise`.
const Verbs& all_verbs();

}  // namespace cachechain
