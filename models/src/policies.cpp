#include <array>

#include "base/text.hpp"
#include "models/cache_store.hpp"
#include "src/policies/fifo.hpp"
#include "src/policies/lru.hpp"
#include "src/policies/random.hpp"
#include "src/policies/static.hpp"

namespace cachechain {
namespace {

template <class Order>
std::unique_ptr<CacheStore> store_of(std::size_t capacity, std::size_t catalogue,
                                     std::span<const Content> start) {
  if (DirectIndex::suits(capacity, catalogue)) {
    return std::make_unique<SlottedStore<Order, DirectIndex>>(capacity, catalogue, start);
  }
  return std::make_unique<SlottedStore<Order, HashedIndex>>(capacity, catalogue, start);
}

struct PolicyEntry {
  Policy policy;
  std::string_view name;
  std::unique_ptr<CacheStore> (*make)(std::size_t, std::size_t, std::span<const Content>);
};

constexpr std::array policy_table{
    PolicyEntry{Policy::lru, "lru", store_of<LruOrder>},
    PolicyEntry{Policy::fifo, "fifo", store_of<FifoOrder>},
    PolicyEntry{Policy::random, "random", store_of<RandomOrder>},
    PolicyEntry{Policy::fixed, "static", store_of<StaticOrder>},
};

const PolicyEntry& entry_of(Policy policy) {
  return *std::ranges::find(policy_table, policy, &PolicyEntry::policy);
}

}  // namespace

std::string_view name_of(Policy policy) { return entry_of(policy).name; }

Policy policy_named(std::string_view name) {
  std::vector<std::string> names(policy_table.size());
  std::ranges::transform(policy_table, names.begin(), &PolicyEntry::name);
  return policy_table.at(choose("policy", name, names)).policy;
}

std::unique_ptr<CacheStore> make_store(Policy policy, std::size_t capacity, std::size_t catalogue,
                                       std::span<const Content> start) {
  return entry_of(policy).make(std::min(capacity, catalogue), catalogue, start);
}

double store_bytes(std::size_t capacity, std::size_t catalogue) {
  const std::size_t slots = std::min(capacity, catalogue);
  return 12.0 * slots + (DirectIndex::suits(slots, catalogue) ? 4.0 * catalogue : 128.0 * slots);
}

}  // namespace cachechain
