#include "src/delays/outlook.hpp"

#include <algorithm>
#include <ranges>

#include "base/memory_limit.hpp"
#include "base/text.hpp"
#include "src/chain/iteration.hpp"

namespace cachechain {
namespace {

// A request is served when its content next has nothing in flight, whether it sends or only waits.
// So those that wait need no state: a time to absorption answers for them all. Merging renames the
// content on the way, so that time is of a pair: a state, and a content of one tier that is busy.
class BusyPairs {
 public:
  BusyPairs(const Chain<double>& chain, const ProtocolLog& log, Run tier)
      : chain_(chain),
        log_(log),
        tier_(tier),
        contents_(log.sending.size() / chain.size()),
        pair_(chain.size() * tier.count) {
    for (StateId id = 0; id < log.renamings.size(); ++id) {
      renamings_.push_back(log.renamings[id]);
    }
    for_each_content([&](StateId state, Content content) {
      count_ += is_new_pair(state, content) ? 1 : 0;
      pair_[std::size_t{state} * tier.count + content - tier.first] = count_ - 1;
    });
  }

  void add_to(Outlook& outlook, double q, const Delays& delays, double tolerance) const {
    const double lambda = delays.request_rate.value();
    // With no timer to wait for, a request may be served by the alternative server as it arrives.
    if (delays.timeout.rate.is_infinite() && delays.fallback.rate.is_infinite()) {
      for_each_content([&](StateId state, Content content) {
        outlook.fallback[state] += replies(state, content) / lambda;
      });
    }
    if (count_ == 0) {
      return;
    }
    std::vector<double> rates;
    const Rows<double> rows = moves(rates);
    const StoredIteration iteration(rows);
    const auto time = iteration.total_until_exit(std::vector<double>(count_, 1), tolerance / 3);
    const auto fallback = iteration.total_until_exit(rates, tolerance / 3);
    outlook.error += q * tier_.count * std::max(time.error, fallback.error);
    for_each_content([&](StateId state, Content content) {
      const auto add = [&](StateId joined, double probability) {
        outlook.response_time[state] += probability * time.values[joined];
        outlook.fallback[state] += probability * fallback.values[joined];
      };
      if (sending(state, content) == *delays.in_flight) {
        add(pair_of(state, content), q);
        return;
      }
      for (const std::size_t e : log_.events.entries(state)) {
        if (const auto [next, name] = after(e, content);
            sending(next, name) > sending(state, content)) {
          add(pair_of(next, name), log_.events.weights[e] / lambda);
        }
      }
    });
  }

 private:
  template <class Visit>
  void for_each_content(Visit visit) const {
    Pace pace(0);
    for (StateId state = 0; state < chain_.size(); ++state) {
      for (Content content = tier_.first; content < tier_.end(); ++content) {
        visit(state, content);
      }
      pace.step();
    }
  }

  std::size_t sending(StateId state, Content content) const {
    return log_.sending[state * contents_ + content];
  }
  double replies(StateId state, Content content) const {
    return chain_.rewards[chain_.rewards.size() - contents_ + content][state];
  }
  bool is_new_pair(StateId state, Content content) const {
    return sending(state, content) > 0 && !log_.repeats[state * contents_ + content];
  }
  /// One past the last for a content that is not busy.
  StateId pair_of(StateId state, Content content) const {
    return sending(state, content) > 0
               ? pair_[std::size_t{state} * tier_.count + content - tier_.first]
               : count_;
  }
  std::pair<StateId, Content> after(std::size_t event, Content content) const {
    return {log_.events.targets[event], renamings_[log_.renaming[event]][content]};
  }

  /// `rates` gets those of the alternative server's replies.
  Rows<double> moves(std::vector<double>& rates) const {
    std::size_t entries = 0;
    for_each_content([&](StateId state, Content content) {
      entries += is_new_pair(state, content) ? log_.events.entries(state).size() : 0;
    });
    require_memory(24.0 * entries + 150.0 * count_ + 28.0 * log_.renaming.size(),
                   "following the requests through this chain", chain_.outline.remedy);
    Rows<double> rows;
    rows.rounding = chain_.moves.rounding;
    rows.targets.reserve(entries);
    rows.weights.reserve(entries);
    std::vector<std::pair<StateId, double>> row;
    for_each_content([&](StateId state, Content content) {
      if (is_new_pair(state, content)) {
        row.clear();
        for (const std::size_t e : log_.events.entries(state)) {
          const auto [next, name] = after(e, content);
          row.emplace_back(pair_of(next, name), log_.events.weights[e]);
        }
        rows.add_row(row, false);
        rates.push_back(replies(state, content));
      }
    });
    return rows;
  }

  const Chain<double>& chain_;
  const ProtocolLog& log_;
  Run tier_;
  std::size_t contents_;
  std::vector<State> renamings_;
  /// By state and then content of the tier.
  std::vector<StateId> pair_;
  StateId count_ = 0;
};

}  // namespace

Outlook outlook_of(const Chain<double>& chain, const ProtocolLog& log, const CacheSystem& system,
                   const SharedTiers& tiers, const SolveOptions& options) {
  const std::vector<Content> requested = requested_contents(system.popularity());
  std::size_t most_events = 0;
  for (StateId state = 0; state < chain.size(); ++state) {
    most_events = std::max<std::size_t>(most_events, log.events.entries(state).size());
  }
  Outlook outlook{std::vector<double>(chain.size()), std::vector<double>(chain.size()), 0,
                  most_events + 2.0 * requested.size() + 3};
  Task task(counted(requested.size(), "content"), requested.size());
  for (Content first = 0; first < requested.size();) {
    const Run tier = tiers ? (*tiers)[tiers->tier_of(first)] : Run{first};
    const double q = system.popularity()[tiers ? tiers->content_of(first) : requested[first]];
    BusyPairs(chain, log, tier).add_to(outlook, q, *system.delays(), options.tolerance);
    task.advance(tier.count);
    first = tier.end();
  }
  return outlook;
}

}  // namespace cachechain
