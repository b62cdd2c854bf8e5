#include "src/tables/passed_over.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace cachechain {

void PassedOver::add(std::string_view what, std::size_t line, std::string_view text) {
  auto tally = std::ranges::find(tallies_, what, &Tally::what);
  if (tally == tallies_.end()) {
    text = trimmed(text);
    tally = tallies_.insert(
        tally, {std::string(what), 0, line, text.empty() ? "" : ": " + in_quotes(text)});
  }
  ++tally->count;
}

void PassedOver::report(const std::string& name, Notes& notes) const {
  for (const auto& [what, count, line, first] : tallies_) {
    notes.emplace_back(fmt::format("{}: passed over {}, {}on line {}{}.", name,
                                   counted(count, what), count > 1 ? "the first " : "", line,
                                   first));
  }
}

}  // namespace cachechain
