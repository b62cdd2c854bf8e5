#include "src/chain/sampled_size.hpp"

#include <algorithm>
#include <bit>
#include <random>

#include "base/task.hpp"

namespace cachechain {
namespace {

constexpr int walks = 8;
/// As `ModelOutline::effort` counts it.
constexpr double effort_per_walk = 4e4;
/// The walks start together, and would otherwise all meet the same states at first.
constexpr int unrecorded_steps = 50;
/// Two walks that meet share a cluster of states, so the count of shared states scatters widely. It
/// is raised by about one cluster, and the estimate is then cut to a third.
constexpr double states_in_cluster = 30;
constexpr double safety_factor = 3;

template <class Scalar>
class Walker {
 public:
  explicit Walker(const Model<Scalar>& model) : model_(model) {
    expansion_.is_sample = true;
    expansion_.move = [this](const State& next, const Scalar& weight) -> std::optional<StateId> {
      pace_.step();
      ++moves_;
      if (weight != 0) {
        next_.push_back(met_.add(next));
      }
      return std::nullopt;
    };
  }
  /// Its expansion points to it.
  Walker(const Walker&) = delete;
  Walker& operator=(const Walker&) = delete;

  /// Marks each state that the walk could step to, and returns the one that it ends in.
  State walk(const State& from, std::uint8_t mark) {
    StateId at = met_.add(from);
    const double end = model_.effort(moves_) + effort_per_walk;
    for (int steps = 0; model_.effort(moves_) < end; ++steps) {
      next_.clear();
      expansion_.rewards.assign(model_.rewards.size(), {});
      model_.expand(met_[at], expansion_);
      if (next_.empty()) {
        break;
      }
      marks_.resize(met_.size());
      // A step to a state that is new to this walk spreads it more evenly than the chain would.
      const auto known = std::ranges::stable_partition(
          next_, [&](StateId id) { return id != at && (marks_[id] & mark) == 0; });
      const std::size_t fresh = next_.size() - known.size();
      at = next_[random_() % (fresh > 0 ? fresh : next_.size())];
      for (const StateId id : next_) {
        marks_[id] |= steps >= unrecorded_steps ? mark : 0;
      }
    }
    return met_[at];
  }

  double states_met() const { return met_.size(); }
  double states_marked_by(int so_many_walks) const {
    return std::ranges::count(marks_, so_many_walks, std::popcount<std::uint8_t>);
  }

 private:
  const Model<Scalar>& model_;
  Expansion<Scalar> expansion_;
  StateTable met_;
  /// By state: a bit for each walk that has met it.
  std::vector<std::uint8_t> marks_;
  std::vector<StateId> next_;
  double moves_ = 0;
  std::mt19937_64 random_;
  Task task_{"estimating the chain's size", 0};
  Pace pace_;
};

}  // namespace

// This is capture and recapture by Chao's estimator, which errs low where some states are met more
// easily than others: the fewer states two walks share, the more there must be.
template <class Scalar>
double sampled_size(const Model<Scalar>& model, const State& from) {
  Walker<Scalar> walker(model);
  // Walks that end in different closed classes never meet, however small those are. So a first
  // walk chooses the class.
  const State start = walker.walk(from, 0);
  for (int walk = 0; walk < walks; ++walk) {
    walker.walk(start, 1 << walk);
  }
  const double once = walker.states_marked_by(1);
  const double twice = walker.states_marked_by(2) + states_in_cluster;
  const double never_met = (walks - 1.0) / walks * once * once / (2 * twice);
  return (walker.states_met() + never_met) / safety_factor;
}

template double sampled_size(const Model<double>&, const State&);
template double sampled_size(const Model<Rational>&, const State&);

}  // namespace cachechain
