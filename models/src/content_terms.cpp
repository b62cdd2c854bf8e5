#include "models/content_terms.hpp"

#include "base/sum.hpp"
#include "base/task.hpp"
#include "src/popularity_law.hpp"

namespace cachechain {

ContentTerms ContentTerms::listed(const Popularity& popularity) {
  popularity.require_listable();
  return {popularity, nullptr};
}

ContentTerms ContentTerms::fewest(const Popularity& popularity) {
  return {popularity, popularity.law_->terms};
}

ContentTerms ContentTerms::of(const CacheSystem& system, bool per_content) {
  const Popularity& popularity = system.popularity();
  const Popularity::Law& law = *popularity.law_;
  // Under a power law, a static cache holds the contents before its capacity.
  std::vector<std::size_t> cuts;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (system.caches()[k].policy == Policy::fixed) {
      cuts.push_back(system.slots(k));
    }
  }
  if (!law.terms || per_content || !system.demand().sizes.empty() ||
      system.start().kind == Start::Kind::listed || (!cuts.empty() && !law.is_power_law())) {
    return listed(popularity);
  }
  if (cuts.empty()) {
    return fewest(popularity);
  }
  return {popularity, std::make_shared<const TermList>(
                          law.power_law().terms(static_cast<double>(law.total), cuts))};
}

std::optional<Number> ContentTerms::weight(std::size_t term) const {
  if (are_listed()) {
    return popularity_.weight(term);
  }
  const Popularity::Law& law = *popularity_.law_;
  return law.is_power_law() ? std::nullopt
                            : std::optional(Number::parse(law.weight_text(content(term))));
}

bool ContentTerms::are_requested_equally() const {
  if (const Popularity::Law& law = *popularity_.law_; law.is_power_law()) {
    return law.contents == 1 || law.exponent.value() == 0;
  }
  const std::span<const double> q = probabilities();
  const std::size_t first = std::ranges::find_if(q, [](double one) { return one > 0; }) - q.begin();
  const auto is_tied = [&](std::size_t term) {
    return are_listed() ? popularity_.are_tied(first, term)
                        : exact(*weight(first)) == exact(*weight(term));
  };
  Pace pace(0);
  for (std::size_t term = first + 1; term < q.size(); ++term) {
    pace.step();
    if (q[term] > 0 && (q[term] != q[first] || !is_tied(term))) {
      return false;
    }
  }
  return true;
}

bool ContentTerms::may_have_ties() const {
  if (popularity_.law_->is_power_law()) {
    return popularity_.size() > 1 && are_requested_equally();
  }
  const std::span<const double> q = probabilities();
  return !are_listed() || std::ranges::adjacent_find(q, std::less_equal()) != q.end();
}

// A share has its weight's error and the total's, and in each a few roundings of the rule.
double ContentTerms::relative_error() const {
  return condensed_ ? 2 * popularity_.law_->weight_error + 12 * roundoff
                    : popularity_.relative_error();
}

}  // namespace cachechain
