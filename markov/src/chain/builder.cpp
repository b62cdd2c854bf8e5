#include "markov/chain/builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/text.hpp"
#include "src/chain/sampled_size.hpp"

namespace cachechain {
namespace {

/// A smaller chain is built in a moment, and needs no counting first.
constexpr double effort_before_census = 3e4;
/// Sampling the size takes about as long as building this much does.
constexpr double effort_before_sampling = 3e5;

template <class Scalar>
class Builder {
 public:
  Builder(const Model<Scalar>& model, const SolveOptions& options)
      : model_(model), options_(options) {
    chain_.outline = model;
    chain_.rewards.resize(model.rewards.size());
    chain_.moves.rounding = is_exact<Scalar> ? 0 : model.rounding + Sum<>::roundings * roundoff;
  }

  Chain<Scalar> build(std::optional<std::uint64_t> depth) {
    plant_seeds();
    Expansion<Scalar> expansion;
    expansion.move = [&](const State& next, const Scalar& weight) -> std::optional<StateId> {
      if (weight == 0 || expansion.rewards_only) {
        return std::nullopt;
      }
      return row_.emplace_back(admit(next), weight).first;
    };
    std::uint64_t steps_taken = 0;
    std::size_t layer_end = chain_.size();
    for (StateId id = 0; id < chain_.size(); ++id) {
      if (id == layer_end) {
        ++steps_taken;
        layer_end = chain_.size();
      }
      expansion.rewards_only = steps_taken == depth;
      row_.clear();
      if (expansion.rewards_only) {
        row_.emplace_back(id, Scalar(1));
      }
      expansion.rewards.assign(chain_.rewards.size(), {});
      model_.expand(chain_.states[id], expansion);
      chain_.moves.add_row(row_, !model_.continuous);
      for (std::size_t r = 0; r < chain_.rewards.size(); ++r) {
        chain_.rewards[r].push_back(expansion.rewards[r].value());
      }
      task_.reach(id + 1, std::max<double>(chain_.size(), model_.expected_states));
      if (id % 4096 == 4095) {
        check_growth();
      }
      if (!depth && !is_sized_) {
        foresee_limits();
      }
      if (model_.work && model_.work() > options_.max_work) {
        throw Refused(format_message(
            "building the chain takes more than {:.0e} operations, the limit ({}); {}",
            options_.max_work, Remedy{"max-work"}, model_.remedy));
      }
    }
    if (!chain_.start.empty()) {
      chain_.start.resize(chain_.size(), Scalar(0));
    }
    return std::move(chain_);
  }

 private:
  void plant_seeds() {
    model_.seeds([this](const State& state, const Scalar& probability) {
      const StateId id = admit(state);
      if (probability != 0) {
        chain_.start.resize(chain_.size(), Scalar(0));
        chain_.start[id] += probability;
      }
    });
    chain_.seeds = chain_.size();
  }

  StateId admit(const State& state) {
    const StateId id = chain_.states.add(state);
    pace_.step();
    ++moves_;
    if (id >= options_.max_states) {
      throw Refused(format_message("the Markov chain has more than {} states, the limit ({}); {}",
                                   grouped(options_.max_states), Remedy{"max-states"},
                                   model_.remedy));
    }
    if (id + 1 == chain_.size() && id % 65536 == 65535) {
      check_growth();
    }
    return id;
  }

  double bytes_per_state() const {
    const double moves = static_cast<double>(chain_.moves.targets.size()) /
                         std::max<std::size_t>(chain_.moves.size(), 1);
    return stored_state_bytes(moves) * (is_exact<Scalar> ? 4 : 1);
  }

  /// Refuses now a chain that would pass a limit later.
  void foresee_limits() {
    const double effort = model_.effort(moves_);
    if (effort > effort_before_census && model_.census && !std::exchange(is_counted_, true)) {
      const StateCount found =
          model_.census(std::min<double>(options_.max_states, memory_limit() / bytes_per_state()));
      require_room(found.count, bytes_per_state(), "at least ", model_.remedy, options_);
      is_sized_ = found.is_whole;
    }
    if (effort > effort_before_sampling && !std::exchange(is_sized_, true)) {
      const double sampled = sampled_size(model_, chain_.states[chain_.size() - 1]);
      require_room(std::floor(sampled), bytes_per_state(), "probably over ", model_.remedy,
                   options_);
    }
  }

  void check_growth() const {
    require_memory(chain_.size() * bytes_per_state() + chain_.states.bytes(),
                   fmt::format("a chain of at least {} states", grouped(chain_.size())),
                   model_.remedy);
  }

  const Model<Scalar>& model_;
  const SolveOptions& options_;
  Chain<Scalar> chain_;
  std::vector<std::pair<StateId, Scalar>> row_;
  double moves_ = 0;
  bool is_counted_ = false;
  /// The size has been counted in full or sampled, so `foresee_limits` has nothing left to try.
  bool is_sized_ = false;
  Task task_{"building the chain", std::max(model_.expected_states, 2.0)};
  Pace pace_{0};
};

}  // namespace

template <class Scalar>
Chain<Scalar> build_chain(const Model<Scalar>& model, const SolveOptions& options,
                          std::optional<std::uint64_t> depth) {
  return Builder<Scalar>(model, options).build(depth);
}

template Chain<double> build_chain(const Model<double>&, const SolveOptions&,
                                   std::optional<std::uint64_t>);
template Chain<Rational> build_chain(const Model<Rational>&, const SolveOptions&,
                                     std::optional<std::uint64_t>);

void require_room(double states, double bytes_per_state, std::string_view how,
                  const Message& remedy, const SolveOptions& options) {
  if (!(states <= options.max_states)) {
    throw Refused(format_message("the Markov chain has {}{} states, over the limit of {} ({}); {}",
                                 std::isinf(states) ? "" : how, grouped(states),
                                 grouped(options.max_states), Remedy{"max-states"}, remedy));
  }
  require_memory(states * bytes_per_state,
                 fmt::format("a chain of {}{}", how, counted(states, "state")), remedy);
}

}  // namespace cachechain
