#include <algorithm>

#include "base/sum.hpp"
#include "base/task.hpp"
#include "models/exact_popularity.hpp"
#include "src/formulas/characteristic_time.hpp"
#include "src/formulas/counts.hpp"
#include "src/formulas/formulas.hpp"
#include "src/formulas/node_formulas.hpp"
#include "src/formulas/quadrature.hpp"
#include "src/formulas/recency.hpp"

namespace cachechain {
namespace {

// A full cache holds exactly its capacity. Nothing imposes that, so the gap measures error.
NodeMisses misses_from(const CompressedCatalogue& catalogue, std::vector<double> hits,
                       std::uint64_t capacity, bool is_full, double error) {
  Sum held;
  for (std::size_t j = 0; j < hits.size(); ++j) {
    held += catalogue.nodes()[j].count * hits[j];
    hits[j] = 1 - hits[j];
  }
  const double gap = is_full ? std::abs(held.value() / capacity - 1) : 0;
  return {.by_node = std::move(hits), .error = error + gap + 1e-14};
}

}  // namespace

// A set is held in proportion to the product of its q_i. That is the law of independent trials with
// odds q_i T, given that C succeed. Any T serves; the one that makes C likely avoids underflow.
NodeMisses product_form_misses(const CompressedCatalogue& catalogue, std::uint64_t capacity,
                               double depth) {
  const auto nodes = catalogue.nodes();
  const auto held_at = [&](double time) {
    std::vector<Toss> tosses(nodes.size());
    std::ranges::transform(nodes, tosses.begin(), [&](const auto& node) {
      return single_toss(random_occupancy(node.q * time), 1 / (1 + node.q * time));
    });
    return Counts(catalogue, std::move(tosses), depth);
  };
  const double time = last_time_with([&](double t) { return held_at(t).mean_is_below(capacity); },
                                     capacity / 2.0, 2.0 * capacity / nodes.front().q);
  const Counts held = held_at(time);
  const std::vector<double> others_full = held.others_exactly(capacity);
  std::vector<double> hits = held.others_exactly(capacity, 1);
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    const double with_it = nodes[j].q * time * hits[j];
    hits[j] = with_it / (with_it + others_full[j]);
  }
  // Both probabilities have the same rounding in their phases, so their ratio is all but free of
  // it.
  return misses_from(catalogue, std::move(hits), capacity, true, Counts::error_at(depth));
}

// e[k] is the k-th elementary symmetric polynomial of the contents so far, and marked[k] is the sum
// of the same without one content, weighted by that content.
Rational exact_product_form(IrmSystem system, const std::vector<Rational>& weights) {
  const Cache& cache = system.caches().front();
  if (1.0 * cache.capacity * weights.size() * weights.size() > 2e7) {
    throw Refused("the fractions of this cache grow too long to finish; leave out " +
                  Remedy{"fractions"});
  }
  const std::vector<Rational> q = exact_probabilities(system.popularity());
  std::vector<Rational> e(cache.capacity + 1, 0);
  std::vector<Rational> marked = e;
  e[0] = 1;
  Task task("summing fractions", q.size());
  for (std::size_t i = 0; i < q.size(); ++i) {
    task.advance();
    for (std::size_t k = cache.capacity; k > 0; --k) {
      marked[k] += q[i] * marked[k - 1] + weights[i] * e[k];
      e[k] += q[i] * e[k - 1];
    }
    marked[0] += weights[i];
  }
  const Rational p = exact(cache.delivery);
  return (1 - p) * marked[0] + p * marked.back() / e.back();
}

// Content i is held if fewer than C others came since its last request, t ago:
// hit_i = ∫ q_i e^(−q_i t) P(fewer than C others in t) dt, taken over log t.
NodeMisses lru_misses(const CompressedCatalogue& catalogue, std::uint64_t capacity, double idle,
                      double depth, double tolerance) {
  const auto nodes = catalogue.nodes();
  const FillingWindow whole = filling_window(catalogue, capacity, depth);
  const FillingWindow window = whole.cut_at(idle);
  const auto integrands = [&](double log_time, std::span<double> values) {
    const double t = window.early * std::exp(log_time);
    const std::vector<double> room = requested_within(catalogue, t, depth).others_below(capacity);
    for (std::size_t j = 0; j < nodes.size(); ++j) {
      values[j] = nodes[j].q * t * std::exp(-nodes[j].q * t) * room[j];
    }
    return 0.0;
  };
  const double span = std::log(window.late / window.early);
  Integrals hits{.values = std::vector<double>(nodes.size())};
  if (span > 0) {
    hits = integrate(integrands, nodes.size(), 0, span, std::min(span / 2.9, 4.0), tolerance / 8);
  }
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    hits.values[j] += lru_occupancy(nodes[j].q * window.early);
  }
  // Rounding the phases moves a probability of room by up to 1e-15 times the count's spread. That
  // matters only within the window, which narrows as the spread grows.
  const double spread =
      std::sqrt(std::min<std::uint64_t>(capacity, catalogue.contents() - capacity));
  const double rounding = 1e-15 * spread * std::min(span, 1.0);
  return misses_from(catalogue, std::move(hits.values), capacity, idle >= whole.late,
                     hits.error + Counts::error_at(depth) + rounding);
}

}  // namespace cachechain
