#include <fmt/format.h>
#include <libxml/HTMLparser.h>
#include <libxml/SAX2.h>
#include <libxml/parser.h>

#include <algorithm>
#include <map>
#include <memory>
#include <utility>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/libraries/system/libxml.hpp"
#include "src/topology/graph_text.hpp"

namespace cachechain {
namespace {

/// Takes elements as libxml2 meets them, so that no tree is held.
class GraphmlReader {
 public:
  explicit GraphmlReader(const Text& text) : text_(text) {}

  GraphText read() {
    prepare_libxml();
    xmlSAXHandler handler{};
    handler.initialized = XML_SAX2_MAGIC;
    handler.startElementNs = on_start;
    handler.endElementNs = [](void* self, auto... /*names*/) {
      static_cast<GraphmlReader*>(self)->end();
    };
    handler.entityDecl = [](void* self, auto... /*entity*/) {
      static_cast<GraphmlReader*>(self)->fail("the file declares entities; write their text out");
    };
    handler.characters = handler.cdataBlock = on_text;
    handler.serror = [](void* self, auto* error) {
      static_cast<GraphmlReader*>(self)->on_error(*error);
    };
    parser_.reset(xmlCreatePushParserCtxt(&handler, this, nullptr, 0, nullptr));
    if (!parser_) {
      throw std::bad_alloc();
    }
    // The text is UTF-8 by now, whatever it declares. Only XML's own entities can be replaced.
    xmlCtxtUseOptions(parser_.get(), XML_PARSE_NONET | XML_PARSE_IGNORE_ENC | XML_PARSE_NOENT);
    std::string_view rest = trimmed(text_.content);
    blank_lines_ = std::count(text_.content.data(), rest.data(), '\n');
    for (; !rest.empty() && fault_.empty(); rest.remove_prefix(std::min(rest.size(), chunk))) {
      xmlParseChunk(parser_.get(), rest.data(), std::min(rest.size(), chunk), rest.size() <= chunk);
    }
    if (!fault_.empty() || parser_->wellFormed == 0) {
      throw BadInput(fault_.empty() ? text_.name + " is not well-formed XML" : fault_);
    }
    return std::move(graph_);
  }

 private:
  static constexpr std::size_t chunk = 1 << 20;
  static constexpr std::size_t deepest = 200;

  using Attributes = std::map<std::string_view, std::string_view>;
  /// Where a node's name may stand, from the last resort to the first.
  enum class Label { none, drawn, name, label };

  // libxml2 gives five pointers for each attribute: its name first, and its value's ends last.
  static void on_start(void* self, const xmlChar* name, const xmlChar* /*prefix*/,
                       const xmlChar* /*space*/, int /*spaces*/, const xmlChar** /*declared*/,
                       int count, int /*defaulted*/, const xmlChar** pointers) {
    Attributes attributes;
    for (const xmlChar** one = pointers; one != pointers + 5 * count; one += 5) {
      attributes[view_of_xml(one[0])] = {reinterpret_cast<const char*>(one[3]),
                                         reinterpret_cast<const char*>(one[4])};
    }
    static_cast<GraphmlReader*>(self)->start(view_of_xml(name), attributes);
  }

  static void on_text(void* self, const xmlChar* text, int length) {
    auto& reader = *static_cast<GraphmlReader*>(self);
    if (!reader.open_.empty() && reader.open_.back().label != Label::none) {
      reader.open_.back().text.append(reinterpret_cast<const char*>(text), length);
    }
  }

  void on_error(const xmlError& error) {
    if (error.level == XML_ERR_FATAL && fault_.empty()) {
      fault_ =
          fmt::format("{}: this is not well-formed XML: {}", text_.place(blank_lines_ + error.line),
                      one_line(trimmed(error.message != nullptr ? error.message : "")));
    }
  }

  std::size_t line() const { return blank_lines_ + xmlSAX2GetLineNumber(parser_.get()); }

  // An exception must not pass through the library.
  void fail(const std::string& cause) {
    fault_ = fault_.empty() ? text_.place(line()) + ": " + cause : fault_;
    xmlStopParser(parser_.get());
  }

  bool is_inside(std::size_t depth, std::string_view name) const {
    return open_.size() > depth && open_[depth].name == name;
  }

  void start(std::string_view name, Attributes& attributes) {
    Element element{std::string(name)};
    if (open_.size() == deepest) {
      fail(fmt::format("elements are nested more than {} deep", deepest));
    } else if (open_.empty() && name != "graphml") {
      fail("this is XML, but not GraphML");
    } else if (open_.size() == 1 && name == "key") {
      declare_key(attributes);
    } else if (open_.size() == 1 && name == "graph" && std::exchange(has_graph_, true)) {
      fail("a second graph starts here; keep one in the file");
    } else if (open_.size() == 2 && is_inside(1, "graph")) {
      add_to_graph(name, attributes);
    } else if (is_inside(1, "graph") && is_inside(2, "node")) {
      element.label = label_in(name, attributes);
    }
    open_.push_back(std::move(element));
  }

  void declare_key(Attributes& attributes) {
    const std::string meaning = lower_case(attributes["attr.name"]);
    const std::string_view domain = attributes["for"];
    const bool names_nodes = domain.empty() || domain == "node" || domain == "all";
    if (names_nodes && (meaning == "label" || meaning == "name")) {
      keys_[std::string(attributes["id"])] = meaning == "label" ? Label::label : Label::name;
    }
  }

  void add_to_graph(std::string_view name, Attributes& attributes) {
    if (name == "node") {
      graph_.nodes.push_back({std::string(attributes["id"]), "", line()});
      best_label_ = Label::none;
    } else if (name == "edge") {
      graph_.edges.push_back(
          {std::string(attributes["source"]), std::string(attributes["target"]), line()});
    } else if (name == "hyperedge") {
      fail("a hyperedge is no link; use edges between two nodes");
    }
  }

  Label label_in(std::string_view name, Attributes& attributes) {
    if (open_.size() == 3 && name == "graph") {
      fail(in_quotes(graph_.nodes.back().id) + " holds a graph of its own; flatten it");
    }
    if (open_.size() == 3 && name == "data") {
      const auto key = keys_.find(std::string(attributes["key"]));
      return key != keys_.end() ? key->second : Label::none;
    }
    // The first is yEd's, and the second that of its successors.
    return name == "NodeLabel" || name == "Label.Text" ? Label::drawn : Label::none;
  }

  void end() {
    const Element& element = open_.back();
    if (element.label > best_label_ && !trimmed(element.text).empty()) {
      graph_.nodes.back().label = trimmed(element.text);
      best_label_ = element.label;
    }
    open_.pop_back();
  }

  struct Element {
    std::string name;
    Label label = Label::none;
    std::string text;
  };

  const Text& text_;
  std::unique_ptr<xmlParserCtxt, void (*)(xmlParserCtxt*)> parser_{nullptr,
                                                                   [](xmlParserCtxt* used) {
                                                                     xmlFreeDoc(used->myDoc);
                                                                     xmlFreeParserCtxt(used);
                                                                   }};
  std::size_t blank_lines_ = 0;
  std::string fault_;
  std::vector<Element> open_;
  std::map<std::string, Label> keys_{{"label", Label::label}};
  Label best_label_ = Label::none;
  bool has_graph_ = false;
  GraphText graph_{"GraphML"};
};

}  // namespace

GraphText parse_graphml(const Text& text) { return GraphmlReader(text).read(); }

char32_t html_entity(const std::string& name) {
  const htmlEntityDesc* entity = htmlEntityLookup(reinterpret_cast<const xmlChar*>(name.c_str()));
  return entity != nullptr ? entity->value : 0;
}

}  // namespace cachechain
