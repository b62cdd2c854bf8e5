#include "src/tables/vocabulary.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "formats/spelling.hpp"

namespace cachechain {
namespace {

// A row may have a million numbers, which are not worth spelling out.
bool could_be_heading(std::string_view cell) {
  constexpr std::size_t longest_heading = 200;
  return cell.size() <= longest_heading && !looks_numeric(cell);
}

}  // namespace

bool Vocabulary::lists(const std::string& word) const {
  for (std::size_t at = words_.find(word); !word.empty() && at != std::string_view::npos;
       at = words_.find(word, at + 1)) {
    const std::size_t end = at + word.size();
    if ((at == 0 || words_[at - 1] == ' ') && (end == words_.size() || words_[end] == ' ')) {
      return true;
    }
  }
  return false;
}

bool Vocabulary::has(std::string_view heading) const {
  std::string word = could_be_heading(heading) ? plain_words(heading) : "";
  std::ranges::replace(word, ' ', '_');
  return lists(word);
}

bool Vocabulary::occurs_in(std::string_view heading) const {
  return could_be_heading(heading) &&
         std::ranges::any_of(split(plain_words(heading), ' '),
                             [&](const std::string& word) { return lists(word); });
}

}  // namespace cachechain
