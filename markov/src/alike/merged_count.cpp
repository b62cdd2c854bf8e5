#include "markov/alike/merged_count.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "base/task.hpp"

namespace cachechain {
namespace {

/// One random way down the tree whose leaves are the fillings. The product of the inverse chances
/// of its turns is on average their number (Knuth, 1975).
class Descent {
 public:
  /// `groups` are the sizes of the sets of contents that nothing tells apart yet.
  Descent(const std::vector<double>& groups, std::mt19937_64& engine) : engine_(engine) {
    std::ranges::for_each(groups, [&](double size) { keep(size); });
  }

  // Each place takes a content that stands alone already, or splits one off a group.
  void fill_in_order(std::size_t places) {
    double free_singles = singles_;
    for (std::size_t place = 0; place < places && std::isfinite(weight_); ++place) {
      const double choices = free_singles + groups_.size();
      weight_ *= choices;
      const auto chosen = static_cast<std::size_t>(uniform() * choices);
      if (chosen >= groups_.size()) {
        --free_singles;
        continue;
      }
      ++singles_;
      if (--groups_[chosen] == 1) {
        groups_[chosen] = groups_.back();
        groups_.pop_back();
        ++singles_;
        ++free_singles;
      }
    }
  }

  // Each group gives some of its contents, and the singles the rest. What is left out says as much
  // as what is held, so the lesser is drawn.
  void fill_as_set(double places, double among) {
    double wanted = std::min(places, among - places);
    const double singles = singles_;
    const std::vector<double> groups = std::exchange(groups_, {});
    for (std::size_t at = 0; at < groups.size() && std::isfinite(weight_); ++at) {
      among -= groups[at];
      const double others = groups.size() - at - 1 + singles;
      const double taken = draw(std::max(wanted - among, 0.0), std::min(wanted, groups[at]),
                                wanted / (wanted + std::max(others, 1.0) - 1));
      wanted -= taken;
      keep(taken);
      keep(groups[at] - taken);
    }
    weight_ *= std::isfinite(weight_) ? choose(singles, wanted) : 1;
  }

  /// A group's notes are a multiset.
  double leaves(double forms) const {
    double count = weight_ * std::pow(forms, singles_);
    std::ranges::for_each(groups_, [&](double size) { count *= choose(size + forms - 1, size); });
    return count;
  }

 private:
  static double choose(double n, double k) {
    return std::exp(std::lgamma(n + 1) - std::lgamma(k + 1) - std::lgamma(n - k + 1));
  }

  double uniform() { return std::ldexp(engine_() >> 11, -53); }

  void keep(double size) {
    if (size > 1) {
      groups_.push_back(size);
    }
    singles_ += size == 1 ? 1 : 0;
  }

  /// From `least` to `most`, each `ratio` times as likely as the one before.
  double draw(double least, double most, double ratio) {
    const double choices = most - least + 1;
    if (choices == 1 || ratio == 1) {
      weight_ *= choices;
      return least + std::floor(uniform() * choices);
    }
    const double mass = 1 - std::pow(ratio, choices);
    const double steps = std::floor(std::log1p(-uniform() * mass) / std::log(ratio));
    weight_ *= mass / (1 - ratio) / std::pow(ratio, steps);
    return std::min(least + steps, most);
  }

  std::mt19937_64& engine_;
  std::vector<double> groups_;
  double singles_ = 0;
  double weight_ = 1;
};

}  // namespace

double merged_fillings(const Tiers& tiers, std::size_t among, const std::vector<Filling>& caches,
                       double forms) {
  std::vector<double> groups;
  for (std::size_t tier = 0; tier < tiers.size() && tiers[tier].first < among; ++tier) {
    groups.push_back(tiers[tier].count);
  }
  double steps = groups.size() * (caches.size() + 1.0);
  std::ranges::for_each(caches, [&](Filling cache) { steps += cache.ordered ? cache.named : 0; });
  const double descents = std::clamp(std::floor(1e6 / steps), 1.0, 256.0);
  // A fixed seed, since a refusal must not vary from run to run.
  std::mt19937_64 engine(1);
  double count = 0;
  for (int done = 0; done < descents && std::isfinite(count); ++done) {
    Descent descent(groups, engine);
    for (const auto& [ordered, named] : caches) {
      if (ordered) {
        descent.fill_in_order(std::min(named, among));
      } else {
        descent.fill_as_set(std::min(named, among), among);
      }
    }
    count += descent.leaves(forms) / descents;
    advance_task(0);
  }
  return std::max(std::round(count), 1.0);
}

}  // namespace cachechain
