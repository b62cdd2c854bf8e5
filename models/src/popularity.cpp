#include "cachechain/models/popularity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "base/messages.hpp"
#include "base/rational.hpp"
#include "base/sum.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "models/exact_popularity.hpp"
#include "models/popularity_memory.hpp"
#include "src/popularity_law.hpp"

namespace cachechain {

namespace {

constexpr int steepest_exact_law = 64;
constexpr std::size_t weights_per_start = 16;

void check_catalogue(std::size_t contents, std::size_t most) {
  if (contents < 1 || contents > most) {
    throw BadInput(fmt::format("a catalogue of {} contents is outside the range 1 to {}", contents,
                               grouped(most)));
  }
}

void check_list_of(std::size_t weights) {
  check_catalogue(weights, Popularity::max_contents);
  require_room_to_list(weights);
}

// An error e in the base makes s · e in its s-th power, and one in the exponent e · |log weight|.
double power_law_error(const Number& exponent, const Number& shift, double least_weight) {
  const double s = exponent.value();
  const auto is_rounded = [](const Number& number) {
    return exact(number) != Rational(number.value());
  };
  const double in_base =
      shift.value() == 0 ? 1 : 3 + 2 * std::abs(shift.value()) / (1 + shift.value());
  return s == 0
             ? 0
             : roundoff * (2 + s * in_base - (is_rounded(exponent) ? std::log(least_weight) : 0));
}

// Below 1e-308 a double has fewer digits.
double weight_rounding(const Number& weight) {
  if (weight.value() < 0) {
    throw BadInput(
        fmt::format("the popularity weight {} is negative; give 0 or more", weight.text()));
  }
  return weight.value() > 0
             ? std::max(roundoff, std::numeric_limits<double>::denorm_min() / weight.value())
             : 0;
}

}  // namespace

std::string_view Popularity::Law::weight_text(std::size_t content) const {
  if (!tiers.empty()) {
    return tiers[std::ranges::upper_bound(tier_starts, content) - tier_starts.begin() - 1]
        .weight.text();
  }
  std::string_view rest = weights;
  rest.remove_prefix(starts[content / weights_per_start]);
  for (std::size_t skipped = 0; skipped < content % weights_per_start; ++skipped) {
    rest.remove_prefix(rest.find(',') + 1);
  }
  return rest.substr(0, rest.find(','));
}

Popularity Popularity::uniform(std::size_t contents) { return zipf(contents, 0); }

Popularity Popularity::zipf(std::size_t contents, const Number& exponent, const Number& shift) {
  if (exponent.value() < 0) {
    throw BadInput(fmt::format(
        "the Zipf exponent {} is negative; rank i has weight i^-s, so give an s of 0 or more",
        exponent.text()));
  }
  if (shift.value() <= -1) {
    throw BadInput(fmt::format("the Mandelbrot-Zipf shift {} must be above -1", shift.text()));
  }
  check_catalogue(contents, max_law_contents);
  const auto law = std::make_shared<Law>();
  law->contents = contents;
  law->exponent = exponent;
  law->shift = shift;
  law->weight_error = power_law_error(exponent, shift, law->power_law().weight(contents - 1));
  law->complete();
  return Popularity(law);
}

Popularity Popularity::weighted(std::vector<Number> weights) {
  check_list_of(weights.size());
  std::string list;
  for (const Number& weight : std::exchange(weights, {})) {
    list.append(list.empty() ? "" : ",").append(weight.text());
  }
  return listed(list);
}

Popularity Popularity::listed(std::string_view weights) {
  const std::size_t contents = std::ranges::count(weights, ',') + 1;
  check_list_of(contents);
  const auto law = std::make_shared<Law>();
  std::vector<double> each;
  each.reserve(contents);
  law->weights.reserve(weights.size());
  const Task task("weighing the contents", contents);
  Pace pace;
  for (std::size_t start = 0; start <= weights.size();) {
    const std::size_t end = std::min(weights.find(',', start), weights.size());
    const Number weight = Number::parse(weights.substr(start, end - start));
    law->weight_error = std::max(law->weight_error, weight_rounding(weight));
    if (start > 0) {
      law->weights += ',';
    }
    if (each.size() % weights_per_start == 0) {
      law->starts.push_back(law->weights.size());
    }
    each.push_back(weight.value());
    pace.step();
    law->weights += weight.text();
    start = end + 1;
  }
  law->complete_from(std::move(each));
  return Popularity(law);
}

Popularity Popularity::tiered(std::vector<Tier> tiers) {
  const auto law = std::make_shared<Law>();
  law->tiers = std::move(tiers);
  for (const Tier& tier : law->tiers) {
    check_catalogue(tier.contents, max_law_contents);
    law->tier_starts.push_back(law->contents);
    law->contents += tier.contents;
    check_catalogue(law->contents, max_law_contents);
    law->weight_error = std::max(law->weight_error, weight_rounding(tier.weight));
  }
  check_catalogue(law->contents, max_law_contents);
  law->complete();
  return Popularity(law);
}

std::size_t Popularity::size() const { return law_->contents; }

std::span<const double> Popularity::probabilities() const { return law_->listing().probabilities; }

double Popularity::relative_error() const { return law_->listing().relative_error; }

std::size_t Popularity::requested() const { return law_->requested; }

std::vector<Content> Popularity::most_popular(std::size_t count) const {
  require_listable();
  std::vector<Content> order(law_->is_power_law() ? std::min(count, size()) : size());
  std::iota(order.begin(), order.end(), 0);
  if (!law_->is_power_law()) {
    const std::span<const double> q = probabilities();
    std::ranges::partial_sort(order, order.begin() + std::min(count, size()), {},
                              [&](Content c) { return std::pair(-q[c], c); });
    order.resize(std::min(count, size()));
  }
  return order;
}

std::optional<Number> Popularity::weight(Content content) const {
  if (law_->whole) {
    return content < law_->members.size() ? law_->whole->weight(law_->members[content]) : Number(0);
  }
  if (!law_->is_power_law()) {
    return Number::parse(law_->weight_text(content));
  }
  const Rational exponent = exact(law_->exponent);
  if (denominator(exponent) != 1 || exponent > steepest_exact_law) {
    return std::nullopt;
  }
  const Rational shift = exact(law_->shift);
  Rational weight = 1;
  for (int factor = 0; factor < exponent; ++factor) {
    weight *= (1 + shift) / (content + 1 + shift);
  }
  return number_of(weight);
}

bool Popularity::are_tied(Content a, Content b) const {
  if (law_->whole) {
    return (*this)[a] == (*this)[b] &&
           ((*this)[a] == 0 || law_->whole->are_tied(law_->members[a], law_->members[b]));
  }
  if (law_->is_power_law()) {
    return a == b || law_->exponent.value() == 0;
  }
  return (*this)[a] == (*this)[b] &&
         (law_->weight_text(a) == law_->weight_text(b) || exact(*weight(a)) == exact(*weight(b)));
}

std::optional<Popularity> Popularity::resized(std::size_t contents) const {
  return law_->is_power_law() ? std::optional(zipf(contents, law_->exponent, law_->shift))
                              : std::nullopt;
}

Popularity Popularity::among(std::vector<Content> members, std::size_t unrequested) const {
  std::vector<double> weights(members.size() + unrequested);
  std::ranges::transform(members, weights.begin(),
                         [&](Content content) { return (*this)[content]; });
  const auto law = std::make_shared<Law>();
  law->whole = *this;
  law->members = std::move(members);
  law->weight_error = relative_error();
  law->complete_from(std::move(weights));
  return Popularity(law);
}

std::string Popularity::text() const {
  if (law_->whole) {
    return law_->whole->text();
  }
  if (!law_->weights.empty()) {
    return law_->weights;
  }
  if (!law_->tiers.empty()) {
    std::vector<std::string> tiers(law_->tiers.size());
    std::ranges::transform(law_->tiers, tiers.begin(), [](const Tier& tier) {
      return fmt::format("{}x{}", tier.contents, tier.weight.text());
    });
    return "tiers:" + joined(tiers, ",");
  }
  if (law_->shift.value() != 0) {
    return fmt::format("mzipf:{},{}", law_->exponent.text(), law_->shift.text());
  }
  return law_->exponent.value() == 0 ? "uniform" : "zipf:" + law_->exponent.text();
}

std::any PopularityMemory::recall(const Popularity& popularity, const std::string& key,
                                  const std::function<std::any()>& make) {
  return popularity.law_->memory.recall(key, make);
}

bool is_level(const Popularity& popularity) {
  return std::any_cast<bool>(PopularityMemory::recall(popularity, "level", [&] {
    const ContentTerms terms = ContentTerms::fewest(popularity);
    const std::span<const double> q = terms.probabilities();
    return popularity.requested() == popularity.size() &&
           std::ranges::adjacent_find(q, std::not_equal_to()) == q.end();
  }));
}

std::vector<Rational> exact_probabilities(const Popularity& popularity) {
  constexpr std::size_t most_contents = 10'000;
  if (!popularity.weight(0)) {
    throw Refused(
        format_message("the weights of {} are not exact fractions; use an integer exponent or a "
                       "list of weights, or leave out {}",
                       popularity.text(), Remedy{"fractions"}));
  }
  if (popularity.size() > most_contents) {
    throw Refused(format_message(
        "exact fractions are available for at most {} contents, not {}; leave out {}",
        grouped(most_contents), grouped(popularity.size()), Remedy{"fractions"}));
  }
  std::vector<Rational> q;
  Rational total = 0;
  for (Content content = 0; content < popularity.size(); ++content) {
    total += q.emplace_back(exact(*popularity.weight(content)));
  }
  for (Rational& probability : q) {
    probability /= total;
  }
  return q;
}

}  // namespace cachechain
