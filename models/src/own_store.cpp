#include "src/own_store.hpp"

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <map>
#include <mutex>
#include <unordered_map>

#include "base/task.hpp"
#include "models/own_steps.hpp"
#include "models/policy_facts.hpp"

namespace cachechain {
namespace {

/// The steps that a rule has taken at one capacity, so that it need not be asked again.
class KnownSteps {
 public:
  struct Steps;
  using Known = std::pair<const CacheState, Steps>;
  struct Branch {
    /// The chance of this outcome or an earlier one.
    double upto;
    Known* next;
  };
  struct Steps {
    std::unordered_map<Content, std::vector<Branch>> by_content;
  };

  KnownSteps(const OwnRule& rule, std::uint64_t capacity) : rule_(rule, capacity) {}

  Known* start_with(std::span<const Content> start) { return known(rule_.start_with(start)); }

  /// Any state but the result may then be gone.
  Known* after(Known* now, Content content, std::uint32_t draw) {
    if (bytes_ > own_store_bytes) {
      CacheState kept = now->first;
      known_.clear();
      bytes_ = 0;
      now = known(std::move(kept));
    }
    auto found = now->second.by_content.find(content);
    if (found == now->second.by_content.end()) {
      found = now->second.by_content.emplace(content, branches(now->first, content)).first;
    }
    const double point = (draw + 0.5) * 0x1p-32 * found->second.back().upto;
    return std::ranges::lower_bound(found->second, point, {}, &Branch::upto)->next;
  }

 private:
  struct StateHash {
    std::size_t operator()(const CacheState& state) const {
      std::size_t hash = state.memory.hash();
      for (const Marked& one : state.held[0]) {
        boost::hash_combine(hash, one.content);
      }
      return hash;
    }
  };

  Known* known(CacheState state) {
    const auto [entry, is_new] = known_.try_emplace(std::move(state));
    bytes_ += 100 + (is_new ? 400 + 32.0 * entry->first.size() : 0);
    return &*entry;
  }

  std::vector<Branch> branches(const CacheState& state, Content content) {
    advance_task(0);
    std::vector<Branch> all;
    double upto = 0;
    for (auto& [probability, next] : rule_.after(state, content)) {
      upto += probability.value();
      all.push_back({upto, known(std::move(next))});
    }
    return all;
  }

  OwnSteps rule_;
  std::unordered_map<CacheState, Steps, StateHash> known_;
  double bytes_ = 0;
};

/// What the stores of one rule have left for the next, by capacity.
struct StepShelf {
  std::mutex mutex;
  std::multimap<std::uint64_t, std::unique_ptr<KnownSteps>> idle;
};

std::shared_ptr<StepShelf> shelf_of(const OwnRule& rule) {
  static std::mutex mutex;
  static std::map<const OwnRule*, std::weak_ptr<StepShelf>> shelves;
  const std::scoped_lock lock(mutex);
  std::shared_ptr<StepShelf> shelf = shelves[&rule].lock();
  if (!shelf) {
    shelves[&rule] = shelf = std::make_shared<StepShelf>();
  }
  return shelf;
}

/// The steps go back on the shelf when the last copy of the pointer is destroyed.
std::shared_ptr<KnownSteps> borrow_steps(const OwnRule& rule, std::uint64_t capacity) {
  const std::shared_ptr<StepShelf> shelf = shelf_of(rule);
  std::unique_lock lock(shelf->mutex);
  auto found = shelf->idle.extract(capacity);
  lock.unlock();
  auto steps = found ? std::move(found.mapped()) : std::make_unique<KnownSteps>(rule, capacity);
  return {steps.release(), [shelf, capacity](KnownSteps* used) {
            const std::scoped_lock again(shelf->mutex);
            shelf->idle.emplace(capacity, used);
          }};
}

class OwnStore final : public CacheStore {
 public:
  OwnStore(const OwnRule& rule, std::uint64_t capacity, std::span<const Content> start)
      : CacheStore(!rule.deterministic),
        steps_(borrow_steps(rule, capacity)),
        now_(steps_->start_with(start)) {}

  bool holds(Content content) const override { return now_->first.holds(content); }

  bool insert(Content content, std::uint32_t draw) override {
    now_ = steps_->after(now_, content, draw);
    return holds(content);
  }

  bool request(Content content, std::uint32_t draw) override {
    const bool hit = holds(content);
    now_ = steps_->after(now_, content, draw);
    return hit;
  }

  void request_many(std::span<const Content> contents, std::span<const std::uint8_t> reached,
                    std::span<const std::uint32_t> draws, std::span<std::uint8_t> held) override {
    for (std::size_t i = 0; i < contents.size(); ++i) {
      held[i] = reached[i] == 0 ? holds(contents[i]) : request(contents[i], draws[i]);
    }
  }

  void prefetch(Content /*content*/) const override {}
  std::size_t size() const override { return now_->first.size(); }
  CacheState state() const override { return now_->first; }

  std::unique_ptr<CacheStore> grown(std::size_t /*catalogue*/) && override {
    return std::make_unique<OwnStore>(std::move(*this));
  }

 private:
  bool step_if_held(Content content, std::uint32_t draw) override {
    return holds(content) && request(content, draw);
  }

  std::shared_ptr<KnownSteps> steps_;
  KnownSteps::Known* now_;
};

}  // namespace

std::unique_ptr<CacheStore> make_own_store(const OwnRule& rule, std::uint64_t capacity,
                                           std::span<const Content> start) {
  return std::make_unique<OwnStore>(rule, capacity, start);
}

std::shared_ptr<void> keep_known_steps(Policy policy) {
  const std::optional<OwnRule>& own = facts_of(policy).own;
  return own ? shelf_of(*own) : nullptr;
}

}  // namespace cachechain
