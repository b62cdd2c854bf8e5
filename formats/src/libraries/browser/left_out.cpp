// What needs libarchive, libbz2, libzstd or libxml2 is refused by name.

#include <fmt/format.h>

#include "cachechain/base/errors.hpp"
#include "src/bytes/pieces.hpp"
#include "src/documents/xml.hpp"
#include "src/topology/graph_text.hpp"

namespace cachechain {
namespace {

[[noreturn]] void refuse_packing(const std::string& name, std::string_view packing) {
  throw Refused(
      fmt::format("{} is packed with {}, and the page unpacks only gzip; unpack the file first",
                  name, packing));
}

}  // namespace

// NOLINTBEGIN(performance-unnecessary-value-param): the system's forms keep their argument.
Pieces from_zstd(Pieces /*packed*/, const std::string& name) { refuse_packing(name, "zstd"); }
Pieces from_bzip2(Pieces /*packed*/, const std::string& name) { refuse_packing(name, "bzip2"); }
Pieces from_xz(Pieces /*packed*/, const std::string& name) { refuse_packing(name, "xz"); }
Pieces from_zip(Pieces /*packed*/, const std::string& name) { refuse_packing(name, "zip"); }
void for_each_member(Pieces /*packed*/, const std::string& name,
                     const std::function<bool(const std::string&, const Pieces&)>& /*visit*/) {
  refuse_packing(name, "zip");
}
// NOLINTEND(performance-unnecessary-value-param)

XmlNode parse_xml(std::string_view /*bytes*/, const std::string& name) {
  throw Refused(name + " is XML, which the page cannot read; save it as plain text");
}

XmlNode parse_html(std::string_view /*text*/, const std::string& name) {
  throw Refused(name + " is HTML, which the page cannot read; save it as plain text");
}

GraphText parse_graphml(const Text& text) {
  throw Refused(text.name +
                " is GraphML, which the page cannot read; save it as GML or as a list of edges");
}

char32_t html_entity(const std::string& name) {
  throw Refused(fmt::format(
      "the page cannot read the character reference &{}; in a GML file; write it by its number",
      name));
}

}  // namespace cachechain
