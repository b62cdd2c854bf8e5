#include "src/popularity_law.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/sum.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

/// Up to this many contents, condensed terms would be no fewer than the contents.
constexpr std::size_t most_listed_at_once = 10'000;

/// Rounding a smaller probability to 0 would change which states the caches can reach.
constexpr double least_probability = 1e-250;

[[noreturn]] void refuse_as_too_rare(std::size_t content) {
  throw BadInput(fmt::format(
      "content {} would be requested with a probability below 1e-250; use a flatter law, or "
      "weight 0",
      content + 1));
}

void require_some_weight(long double total) {
  if (total == 0) {
    throw BadInput("every popularity weight is 0; at least one content must be requested");
  }
}

void require_listable_number(std::size_t contents) {
  if (contents > Popularity::max_contents) {
    throw Refused(format_message(
        "this needs a list of all {} contents, and at most {} can be listed; use fewer contents. "
        "Only solve takes more, by a formula or with {}, and only for caches without sizes, delays "
        "or shards",
        grouped(contents), grouped(Popularity::max_contents), Remedy{"method", "approximate"}));
  }
}

}  // namespace

void require_room_to_list(std::size_t contents) {
  require_listable_number(contents);
  require_memory(8.0 * contents, fmt::format("a catalogue of {} contents", grouped(contents)),
                 "use fewer contents");
}

void Popularity::require_listable() const { require_listable_number(size()); }

void Popularity::Law::complete_from(std::vector<double> each) {
  contents = each.size();
  listing_ = normalised(std::move(each));
  is_listed_ = true;
  requested = contents - std::ranges::count(listing_.probabilities, 0.0);
}

void Popularity::Law::complete() {
  if (contents <= most_listed_at_once) {
    complete_from(each_weight());
  } else {
    condense();
  }
}

const Popularity::Law::Listing& Popularity::Law::listing() const {
  if (!is_listed_) {
    const std::scoped_lock lock(listing_mutex_);
    if (!is_listed_) {
      listing_ = normalised(each_weight());
      is_listed_ = true;
    }
  }
  return listing_;
}

std::vector<double> Popularity::Law::each_weight() const {
  require_room_to_list(contents);
  std::vector<double> each;
  each.reserve(contents);
  for (const Tier& tier : tiers) {
    each.insert(each.end(), tier.contents, tier.weight.value());
  }
  if (is_power_law()) {
    const Task task("weighing the contents", contents);
    const PowerLaw law = power_law();
    Pace pace;
    for (std::size_t i = 0; i < contents; ++i) {
      each.push_back(law.weight(i));
      pace.step();
    }
  }
  return each;
}

// Simulations draw from these probabilities, so saved ones need them to stay the same to the bit.
Popularity::Law::Listing Popularity::Law::normalised(std::vector<double> each) const {
  const long double sum = std::accumulate(each.begin(), each.end(), 0.0L);
  require_some_weight(sum);
  Sum<long double> true_sum;
  std::ranges::for_each(each, [&](double weight) { true_sum += weight; });
  const Task task("normalising the weights", each.size());
  Pace pace;
  for (std::size_t i = 0; i < each.size(); ++i) {
    pace.step();
    const bool is_requested = is_power_law() || each[i] > 0;
    each[i] = static_cast<double>(each[i] / sum);
    if (is_requested && each[i] < least_probability) {
      refuse_as_too_rare(i);
    }
  }
  // Every probability has its weight's error, the sum's, and that of adding and dividing.
  return {std::move(each), 2 * weight_error +
                               static_cast<double>(std::abs(sum / true_sum.value() - 1)) +
                               1.01 * roundoff};
}

TermList Popularity::Law::terms_over(long double divisor) const {
  if (is_power_law()) {
    return power_law().terms(static_cast<double>(divisor));
  }
  TermList list;
  for (std::size_t t = 0; t < tiers.size(); ++t) {
    if (const double weight = tiers[t].weight.value(); weight > 0) {
      list.add(static_cast<double>(weight / divisor), tiers[t].contents, tier_starts[t]);
    }
  }
  return list;
}

void Popularity::Law::condense() {
  requested = contents;
  for (const Tier& tier : tiers) {
    if (tier.weight.value() == 0) {
      requested -= tier.contents;
    }
  }
  const TermList unscaled = terms_over(1);
  Sum<long double> sum;
  for (std::size_t term = 0; term < unscaled.counts.size(); ++term) {
    sum += static_cast<long double>(unscaled.counts[term]) * unscaled.probabilities[term];
  }
  total = sum.value();
  require_some_weight(total);
  terms = std::make_shared<const TermList>(terms_over(total));
  for (std::size_t term = 0; term < terms->counts.size(); ++term) {
    if (terms->probabilities[term] < least_probability) {
      refuse_as_too_rare(terms->contents[term]);
    }
  }
}

}  // namespace cachechain
