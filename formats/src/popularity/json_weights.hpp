#pragma once

#include "formats/text_source.hpp"

namespace cachechain {

/// Rewrites a JSON object such as {"/a": 5, "/b": 3} as a table of labels and weights, and says
/// whether the text was one. Throws BadInput if it is damaged, or if a member is no number.
bool rewrite_json_weights(Text& text);

}  // namespace cachechain
