#include "src/formulas/recency.hpp"

#include <algorithm>
#include <numbers>

namespace cachechain {
namespace {

struct Arrival {
  double some = 0;
  double none = 1;
};

// The smaller probability is computed, so that both keep their digits.
Arrival arrival_of(double expected) {
  if (expected < std::numbers::ln2) {
    const double some = -std::expm1(-expected);
    return {some, 1 - some};
  }
  const double none = std::exp(-expected);
  return {1 - none, none};
}

}  // namespace

Toss toss_of_requests(double first, double second, double both) {
  const Arrival x = arrival_of(first);
  const Arrival y = arrival_of(second);
  const Arrival z = arrival_of(both);
  return {z.none * x.none * y.none, z.none * x.some * y.none, z.none * x.none * y.some,
          z.some + z.none * x.some * y.some};
}

Counts requested_within(const CompressedCatalogue& catalogue, double time, double depth) {
  std::vector<Toss> tosses(catalogue.nodes().size());
  std::ranges::transform(catalogue.nodes(), tosses.begin(), [&](const auto& node) {
    const Arrival arrival = arrival_of(node.q * time);
    return single_toss(arrival.some, arrival.none);
  });
  return {catalogue, std::move(tosses), depth};
}

FillingWindow filling_window(const CompressedCatalogue& catalogue, std::uint64_t capacity,
                             double depth) {
  const auto others = [&](double t) { return requested_within(catalogue, t, depth).first(); };
  const auto full = static_cast<std::int64_t>(capacity);
  const double none_came = std::exp(-depth);
  const double all_came = (depth + std::log(catalogue.contents())) / catalogue.panels().front().low;
  return {last_time_with([&](double t) { return others(t).high < full; }, none_came, all_came),
          last_time_with([&](double t) { return others(t).low >= full; }, all_came, none_came)};
}

double last_time_with(const std::function<bool(double)>& holds, double from, double to,
                      int halvings) {
  for (; halvings > 0; --halvings) {
    const double middle = std::sqrt(from) * std::sqrt(to);
    (holds(middle) ? from : to) = middle;
  }
  return from;
}

}  // namespace cachechain
