#pragma once

#include <functional>
#include <string>

#include "formats/text_source.hpp"

namespace cachechain {

/// Strips the frame from the further lines of a file that is read in pieces.
using RewriteLines = std::function<void(std::string&)>;

/// Takes off what programs print around a table: rules and boxes, a Markdown fence, a footer with
/// the number of rows, or the directives of a W3C log. What that shows of the table goes into
/// `text`. Every line keeps its number, and a text without a frame stays as it is. The result
/// refers to `text`.
RewriteLines strip_frame(Text& text);

/// The same for a log whose columns a line such as "#Fields: date time uri" names, as those of IIS,
/// CloudFront and Zeek do. Empty for any other text.
RewriteLines strip_log_directives(Text& text);

}  // namespace cachechain
