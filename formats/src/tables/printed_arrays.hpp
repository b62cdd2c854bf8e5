#pragma once

#include <string>

namespace cachechain {

/// Turns an array as NumPy, Python, R or pandas print it into plain rows, and leaves any other text
/// as it is. Rows keep the numbers of the lines that they start on.
void unwrap_printed_array(std::string& text);

}  // namespace cachechain
