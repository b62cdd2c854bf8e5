#include "src/alike/merged_starts.hpp"

#include <algorithm>
#include <map>

#include "base/sum.hpp"
#include "base/task.hpp"

namespace cachechain {
namespace {

/// One more draw after each of the states. `draw(state, probability, take)` gives its outcomes.
template <class Scalar, class Draw>
Drawn<Scalar> after_draw(ChainCaches& bank, const Drawn<Scalar>& before, Draw draw) {
  std::map<State, Sum<Scalar>> sums;
  Pace pace(0);
  for (const auto& [state, probability] : before) {
    draw(state, probability, [&](State next, const Scalar& chance) {
      bank.rename(next);
      sums[std::move(next)] += chance;
      pace.step();
    });
  }
  Drawn<Scalar> after;
  for (const auto& [state, sum] : sums) {
    after.emplace_back(state, sum.value());
  }
  return after;
}

/// Caches that only list what they are given.
ChainCaches listing_bank(const CacheSystem& system, const ChainCaches& bank) {
  std::vector<std::shared_ptr<CacheStates>> lists(bank.size());
  for (std::size_t k = 0; k < lists.size(); ++k) {
    lists[k] = std::make_shared<CacheStates>(bank[k].ordered() ? Policy::fifo : Policy::random,
                                             system.slots(k));
    lists[k]->start_with({});
  }
  return {lists, system.popularity(), bank.tiers()};
}

}  // namespace

template <class Scalar>
Drawn<Scalar> merged_starts(const CacheSystem& system, const ChainCaches& bank,
                            const StartSizes& sizes) {
  ChainCaches lists = listing_bank(system, bank);
  Drawn<Scalar> drawn{{State(bank.size()), Scalar(1)}};
  for (std::size_t k = 0; k < bank.size(); ++k) {
    const auto [fewest, most] = sizes(k);
    Drawn<Scalar> partly_full;
    for (std::size_t held = 0; held < most; ++held) {
      for (std::size_t i = 0; held >= fewest && i < drawn.size(); ++i) {
        partly_full.emplace_back(drawn[i].first, Scalar(0));
      }
      const auto add_one = [&](const State& state, const Scalar& probability, const auto& take) {
        lists.for_each_role(state, [&](Run alike) {
          if (const CacheStates::Step& step = lists.step(state, k, alike.first); !step.hit) {
            State next = state;
            next[k] = step.moves.front().to;
            take(next, probability * alike.count / Scalar(system.contents() - held));
          }
        });
      };
      drawn = after_draw(lists, drawn, add_one);
    }
    drawn.insert(drawn.end(), partly_full.begin(), partly_full.end());
  }
  for (auto& [state, probability] : drawn) {
    for (std::size_t k = 0; k < bank.size(); ++k) {
      state[k] = bank[k].start_with(lists[k][state[k]].contents());
    }
  }
  return drawn;
}

// Until all are drawn, a note is one too high and 0 stands for none.
template <class Scalar>
Drawn<Scalar> with_drawn_notes(ChainCaches& bank, State caches, std::size_t names,
                               std::uint32_t forms) {
  caches.resize(bank.size() + names);
  Drawn<Scalar> drawn{{caches, Scalar(1)}};
  for (std::size_t done = 0; done < names; ++done) {
    drawn = after_draw(bank, drawn, [&](State state, const Scalar& probability, const auto& take) {
      std::uint32_t& note = *std::find(state.begin() + bank.size(), state.end(), 0);
      for (note = 1; note <= forms; ++note) {
        take(state, probability / Scalar(forms));
      }
    });
  }
  for (auto& [state, probability] : drawn) {
    std::for_each(state.begin() + bank.size(), state.end(), [](std::uint32_t& note) { --note; });
    bank.rename(state);
  }
  return drawn;
}

template Drawn<double> merged_starts(const CacheSystem&, const ChainCaches&, const StartSizes&);
template Drawn<Rational> merged_starts(const CacheSystem&, const ChainCaches&, const StartSizes&);
template Drawn<double> with_drawn_notes(ChainCaches&, State, std::size_t, std::uint32_t);
template Drawn<Rational> with_drawn_notes(ChainCaches&, State, std::size_t, std::uint32_t);

}  // namespace cachechain
