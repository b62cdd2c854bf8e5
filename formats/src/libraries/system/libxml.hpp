#pragma once

#include <libxml/parser.h>

#include <mutex>
#include <string_view>

namespace cachechain {

/// libxml2 must be set up by one thread, before any thread parses.
inline void prepare_libxml() {
  static std::once_flag ready;
  std::call_once(ready, xmlInitParser);
}

/// A string of libxml2's, which may be null, as a view.
inline std::string_view view_of_xml(const xmlChar* text) {
  return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

}  // namespace cachechain
