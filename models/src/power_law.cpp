#include "src/power_law.hpp"

#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss.hpp>

// The contents are cut into runs. A long run's sum is an integral plus corrections at its ends,
// which takes 30 terms however long the run is. So 1e12 contents need some 20,000 terms.

namespace cachechain {
namespace {

/// A run of up to this many contents is summed one by one. In a longer one, neighbours differ in
/// popularity by about 1e-4 or less, which puts the corrections' error below a rounding.
constexpr std::size_t longest_listed_run = 1024;

/// Gregory's form of the Euler–Maclaurin formula, to fourth differences: a sum exceeds the integral
/// from its first term to its last by these multiples of the five terms at each end.
constexpr std::array end_corrections{193.0 / 288, -77.0 / 240, 7.0 / 30, -73.0 / 720, 3.0 / 160};

/// A run stays within one step of popularity. Its shifted ranks at most double, so that one Gauss
/// rule integrates it even where the law is nearly flat.
std::size_t end_of_run(const PowerLaw& law, double total, std::size_t first, std::size_t limit) {
  const double doubled = first + std::max(first + 1 + law.shift, 1.0);
  std::size_t outside = doubled < limit ? static_cast<std::size_t>(doubled) : limit;
  std::size_t inside = first;
  const std::size_t step = steps_below_one(law.weight(first) / total);
  while (outside - inside > 1) {
    const std::size_t middle = inside + (outside - inside) / 2;
    if (steps_below_one(law.weight(middle) / total) == step) {
      inside = middle;
    } else {
      outside = middle;
    }
  }
  return outside;
}

void add_run(const PowerLaw& law, double total, std::size_t first, std::size_t end,
             TermList& terms) {
  const std::size_t last = end - 1;
  const double highest = law.weight(first) / total;
  const double lowest = std::min(law.weight(last) / total, highest);
  const auto add = [&](double content, double count) {
    // Rounding must not carry a term out of its run's step.
    terms.add(std::clamp(law.weight(content) / total, lowest, highest), count,
              static_cast<std::size_t>(content));
  };
  if (lowest == highest) {
    add(first, end - first);
    return;
  }
  if (end - first <= longest_listed_run) {
    for (std::size_t content = first; content < end; ++content) {
      add(content, 1);
    }
    return;
  }
  for (std::size_t inward = 0; inward < end_corrections.size(); ++inward) {
    add(first + inward, end_corrections.at(inward));
    add(last - inward, end_corrections.at(inward));
  }
  using Gauss = boost::math::quadrature::gauss<double, 20>;
  const double half = (last - first) / 2.0;
  for (std::size_t j = 0; j < Gauss::abscissa().size(); ++j) {
    for (const double side : {-1, 1}) {
      add(first + half * (1 + side * Gauss::abscissa().at(j)), half * Gauss::weights().at(j));
    }
  }
}

}  // namespace

TermList PowerLaw::terms(double total, std::span<const std::size_t> cuts) const {
  TermList terms;
  for (std::size_t first = 0; first < contents;) {
    std::size_t limit = contents;
    for (const std::size_t cut : cuts) {
      if (cut > first) {
        limit = std::min(limit, cut);
      }
    }
    const std::size_t end = end_of_run(*this, total, first, limit);
    add_run(*this, total, first, end, terms);
    first = end;
  }
  return terms;
}

}  // namespace cachechain
