#include "markov/chain/builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/memory_limit.hpp"
#include "base/text.hpp"

namespace cachechain {
namespace {

template <class Scalar>
class Builder {
 public:
  Builder(const Model<Scalar>& model, const SolveOptions& options)
      : model_(model), options_(options) {
    chain_.outline = model;
    chain_.rewards.resize(model.rewards.size());
    chain_.moves.rounding = is_exact<Scalar> ? 0 : model.rounding + Sum<>::roundings * roundoff;
  }

  Chain<Scalar> build() {
    plant_seeds();
    Expansion<Scalar> expansion;
    expansion.move = [this](const State& next, const Scalar& weight) {
      if (weight != 0) {
        row_.emplace_back(admit(next), weight);
      }
    };
    for (StateId id = 0; id < chain_.size(); ++id) {
      row_.clear();
      expansion.rewards.assign(chain_.rewards.size(), {});
      model_.expand(chain_.states[id], expansion);
      append_row(id);
      for (std::size_t r = 0; r < chain_.rewards.size(); ++r) {
        chain_.rewards[r].push_back(expansion.rewards[r].value());
      }
      task_.reach(id + 1, std::max<double>(chain_.size(), model_.expected_states));
      if (id % 4096 == 4095) {
        check_growth();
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
    if (id >= options_.max_states) {
      throw Refused(fmt::format("the chain has more than {} states, the limit (--max-states); {}",
                                grouped(options_.max_states), model_.remedy));
    }
    if (id + 1 == chain_.size() && id % 65536 == 65535) {
      check_growth();
    }
    return id;
  }

  void append_row(StateId id) {
    std::ranges::sort(row_);
    for (auto at = row_.begin(); at != row_.end();) {
      const StateId target = at->first;
      Sum<Scalar> weight;
      for (; at != row_.end() && at->first == target; ++at) {
        weight += at->second;
      }
      if (target != id || !model_.continuous) {
        chain_.moves.add(target, weight.value());
      }
    }
    chain_.moves.end_row();
  }

  void check_growth() const {
    const double per_state = static_cast<double>(chain_.moves.targets.size()) /
                             std::max<std::size_t>(chain_.moves.size(), 1);
    const double bytes = chain_.size() * stored_state_bytes(per_state) * (is_exact<Scalar> ? 4 : 1);
    require_memory(bytes + chain_.states.bytes(),
                   fmt::format("a chain of at least {} states", grouped(chain_.size())),
                   model_.remedy);
  }

  const Model<Scalar>& model_;
  const SolveOptions& options_;
  Chain<Scalar> chain_;
  std::vector<std::pair<StateId, Scalar>> row_;
  Task task_{"building the chain", std::max(model_.expected_states, 2.0)};
  Pace pace_{0};
};

}  // namespace

template <class Scalar>
Chain<Scalar> build_chain(const Model<Scalar>& model, const SolveOptions& options) {
  return Builder<Scalar>(model, options).build();
}

template Chain<double> build_chain(const Model<double>&, const SolveOptions&);
template Chain<Rational> build_chain(const Model<Rational>&, const SolveOptions&);

void require_room(double states, double bytes_per_state, std::string_view how,
                  std::string_view remedy, const SolveOptions& options) {
  if (!(states <= options.max_states)) {
    throw Refused(fmt::format("the chain has {}{} states, over the limit of {} (--max-states); {}",
                              std::isinf(states) ? "" : how, grouped(states),
                              grouped(options.max_states), remedy));
  }
  require_memory(states * bytes_per_state,
                 fmt::format("a chain of {}{} states", how, grouped(states)), remedy);
}

}  // namespace cachechain
