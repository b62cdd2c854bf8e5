#pragma once

#include "formats/output/document.hpp"

namespace cachechain {

/// Figures become Mermaid diagrams.
std::string as_markdown(const Document& document);
/// One page that needs no other file.
std::string as_html(const Document& document);
/// Its blocks alone, for a page that has its own title and style.
std::string html_blocks(const Document& document);

std::string html_escaped(std::string_view text);

}  // namespace cachechain
