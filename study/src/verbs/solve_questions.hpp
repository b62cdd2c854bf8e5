#pragma once

#include "src/verbs/alternatives.hpp"

namespace cachechain {

OptionGroup question_options();

/// Adds the answers to those of them that the alternative's settings ask.
void answer_questions(Alternative& alternative);

}  // namespace cachechain
