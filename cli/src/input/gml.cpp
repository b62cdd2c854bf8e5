#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>

#include "cachechain/models/errors.hpp"
#include "cli/src/input/topology_file.hpp"
#include "models/src/text.hpp"

namespace cachechain {
namespace {

// GML writes what is not ASCII, and its own quotes, as character references.
std::string without_references(std::string text) {
  for (std::size_t at = text.find('&'); at != std::string::npos; at = text.find('&', at + 1)) {
    const std::string_view reference = std::string_view(text).substr(at, 8);
    const std::size_t end = reference.find(';');
    unsigned code = 0;
    if (reference.starts_with("&#")) {
      std::from_chars(reference.data() + 2, reference.data() + reference.size(), code);
    } else if (reference.starts_with("&amp;") || reference.starts_with("&quot;")) {
      code = reference[1] == 'a' ? U'&' : U'"';
    }
    if (end != std::string_view::npos && code >= ' ' && code < 0x800) {
      text.replace(at, end + 1,
                   code < 0x80 ? std::string(1, static_cast<char>(code))
                               : std::string{static_cast<char>(0xC0 | code >> 6),
                                             static_cast<char>(0x80 | (code & 0x3F))});
    }
  }
  return text;
}

/// A file is keys with values, and a value may be a list of the same in brackets.
class GmlReader {
 public:
  GmlReader(std::string_view text, const std::string& name) : rest_(text), name_(name) {}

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
        open_.emplace_back(lower_case(key->text), place());
      } else if (open_.size() == 2) {
        fields_[lower_case(key->text)] = value->text;
      }
    }
    if (!open_.empty()) {
      throw BadInput(fmt::format("{}: the list {} is never closed", open_.back().second,
                                 in_quotes(open_.back().first)));
    }
    return graph_;
  }

 private:
  struct Token {
    std::string text;
    bool quoted;

    bool is(std::string_view mark) const { return !quoted && text == mark; }
  };

  std::string place() const { return fmt::format("{}, line {}", name_, line_); }
  [[noreturn]] void refuse(const std::string& cause) const {
    throw BadInput(place() + ": " + cause);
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
    return Token{without_references(std::string(take(end + 1).substr(1, end - 1))), true};
  }

  void close_list() {
    if (open_.empty()) {
      refuse("this ] closes nothing");
    }
    if (open_.size() == 2) {
      if (open_[0].first == "graph" && open_[1].first == "node") {
        graph_.nodes.push_back({fields_["id"], fields_["label"], open_[1].second});
      } else if (open_[0].first == "graph" && open_[1].first == "edge") {
        graph_.edges.push_back({fields_["source"], fields_["target"], open_[1].second});
      }
      fields_.clear();
    }
    open_.pop_back();
  }

  std::string_view rest_;
  const std::string& name_;
  std::size_t line_ = 1;
  /// The lists that are open, each with its key and place, and the fields of the second.
  std::vector<std::pair<std::string, std::string>> open_;
  std::map<std::string, std::string> fields_;
  GraphText graph_;
};

}  // namespace

GraphText parse_gml(const std::string& text, const std::string& name) {
  return GmlReader(text, name).read();
}

}  // namespace cachechain
