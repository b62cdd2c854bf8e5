#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <utility>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/text/encodings.hpp"
#include "src/topology/graph_text.hpp"

namespace cachechain {
namespace {

/// The character that "#227", "#xE3" or "atilde" stands for; 0 if none.
char32_t character_named(const std::string& name) {
  if (!name.starts_with('#')) {
    return html_entity(name);
  }
  const bool hexadecimal = name[1] == 'x' || name[1] == 'X';
  const char* end = name.data() + name.size();
  std::uint32_t code = 0;
  const bool whole =
      std::from_chars(name.data() + (hexadecimal ? 2 : 1), end, code, hexadecimal ? 16 : 10).ptr ==
      end;
  return whole && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? code : 0;
}

// GML writes what is not ASCII, and its own quotes, as HTML's character references.
std::string without_references(std::string_view text) {
  constexpr std::size_t longest_reference = 12;
  std::string plain;
  while (!text.empty()) {
    const std::size_t end = text[0] == '&' ? text.substr(0, longest_reference).find(';') : 0;
    const char32_t code = end > 1 && end != std::string_view::npos
                              ? character_named(std::string(text.substr(1, end - 1)))
                              : 0;
    code != 0 ? append_character(code, plain) : plain.push_back(text[0]);
    text.remove_prefix(code != 0 ? end + 1 : 1);
  }
  return plain;
}

/// A file is keys with values, and a value may be a list of the same in brackets.
class GmlReader {
 public:
  explicit GmlReader(const Text& text) : text_(text), rest_(text.content) {}

  GraphText read() {
    while (const std::optional<Token> key = next()) {
      if (key->is("]")) {
        close_list();
        continue;
      }
      const std::optional<Token> value = next();
      if (key->quoted || std::isalpha(static_cast<unsigned char>(key->text[0])) == 0 || !value ||
          value->is("]")) {
        refuse(fmt::format("{} is not a key followed by its value", in_quotes(key->text)));
      }
      if (value->is("[")) {
        open_list(lower_case(key->text));
      } else if (open_.size() == 2) {
        fields_[lower_case(key->text)] = value->text;
      }
    }
    if (!open_.empty()) {
      throw BadInput(fmt::format("{}: the list {} is never closed",
                                 text_.place(open_.back().second), in_quotes(open_.back().first)));
    }
    return graph_;
  }

 private:
  struct Token {
    std::string text;
    bool quoted;

    bool is(std::string_view mark) const { return !quoted && text == mark; }
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    throw BadInput(text_.place(line_) + ": " + cause);
  }

  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    line_ += std::ranges::count(taken, '\n');
    return taken;
  }

  std::optional<Token> next() {
    for (take(rest_.find_first_not_of(" \t\n")); rest_.starts_with('#');
         take(rest_.find_first_not_of(" \t\n"))) {
      take(rest_.find('\n'));
    }
    if (rest_.empty()) {
      return std::nullopt;
    }
    if (!rest_.starts_with('"')) {
      return Token{std::string(take(std::max<std::size_t>(rest_.find_first_of(" \t\n[]\""), 1))),
                   false};
    }
    const std::size_t end = rest_.find('"', 1);
    if (end == std::string_view::npos) {
      refuse("a quotation is never closed");
    }
    return Token{without_references(take(end + 1).substr(1, end - 1)), true};
  }

  void open_list(std::string key) {
    if (open_.empty() && key == "graph" && std::exchange(has_graph_, true)) {
      refuse("a second graph starts here; keep one in the file");
    }
    open_.emplace_back(std::move(key), line_);
  }

  void close_list() {
    if (open_.empty()) {
      refuse("this ] closes nothing");
    }
    if (open_.size() == 2) {
      if (open_[0].first == "graph" && open_[1].first == "node") {
        // igraph keeps a node's name apart from the label that is drawn.
        const std::string& label = fields_[fields_["label"].empty() ? "name" : "label"];
        graph_.nodes.push_back({fields_["id"], label, open_[1].second});
      } else if (open_[0].first == "graph" && open_[1].first == "edge") {
        graph_.edges.push_back({fields_["source"], fields_["target"], open_[1].second});
      }
      fields_.clear();
    }
    open_.pop_back();
  }

  const Text& text_;
  std::string_view rest_;
  bool has_graph_ = false;
  std::size_t line_ = 1;
  /// The lists that are open, each with its key and line, and the fields of the second.
  std::vector<std::pair<std::string, std::size_t>> open_;
  std::map<std::string, std::string> fields_;
  GraphText graph_{"GML"};
};

}  // namespace

bool is_gml(std::string_view text) {
  for (std::size_t open = text.find('['); open != std::string_view::npos;
       open = text.find('[', open + 1)) {
    const std::string_view before = trimmed(text.substr(0, open));
    const std::size_t word = before.size() - std::min<std::size_t>(before.size(), 5);
    if (lower_case(before.substr(word)) == "graph" &&
        (word == 0 || std::isspace(static_cast<unsigned char>(before[word - 1])) != 0)) {
      return true;
    }
  }
  return false;
}

GraphText parse_gml(const Text& text) { return GmlReader(text).read(); }

}  // namespace cachechain
