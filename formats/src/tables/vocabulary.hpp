#pragma once

#include <string>
#include <string_view>

namespace cachechain {

/// Words that headings are known by, in any letter case and with any accents.
class Vocabulary {
 public:
  /// In lower case, without accents, and with a blank between them. _ stands for a blank inside
  /// one.
  constexpr explicit Vocabulary(std::string_view words) : words_(words) {}

  /// Whether the whole heading is one of them.
  bool has(std::string_view heading) const;
  /// Whether one of the heading's words is, as "video" is in "Video ID".
  bool occurs_in(std::string_view heading) const;
  /// Whether it has this very word.
  bool lists(const std::string& word) const;

 private:
  std::string_view words_;
};

/// What heads a column that numbers or names its rows.
constexpr Vocabulary index_words("id ids index idx unnamed no nr num row line linha codigo code");
/// What heads the two ends of a link or a transition.
constexpr Vocabulary from_words(
    "from source src origin start from_node from_node_id source_id source_node from_state de "
    "origem "
    "origen von quelle");
constexpr Vocabulary to_words(
    "to target dst dest destination end to_node to_node_id target_id target_node to_state para "
    "destino nach ziel");

}  // namespace cachechain
