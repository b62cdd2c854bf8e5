#include <array>

#include "base/text.hpp"
#include "src/vod/classic_policies.hpp"
#include "src/vod/lru_window_policy.hpp"
#include "src/vod/proxy_round.hpp"
#include "src/vod/sequence_policies.hpp"
#include "src/vod/viewer_count_policies.hpp"

namespace cachechain {
namespace {

template <class Rule>
std::unique_ptr<ProxyRun> run_of(const Proxy& proxy, [[maybe_unused]] const RandomWords& words) {
  if constexpr (std::is_constructible_v<Rule, ProxyState&, RandomWords>) {
    return std::make_unique<ProxyRound<Rule>>(proxy, words);
  } else {
    return std::make_unique<ProxyRound<Rule>>(proxy);
  }
}

struct VodPolicyEntry {
  VodPolicy policy;
  std::string_view name;
  std::unique_ptr<ProxyRun> (*start)(const Proxy&, const RandomWords&);
  std::optional<std::uint32_t> window;
};

constexpr std::array vod_policy_table{
    VodPolicyEntry{VodPolicy::lru, "lru", run_of<LruProxy>},
    VodPolicyEntry{VodPolicy::fifo, "fifo", run_of<ScoredPolicy>},
    VodPolicyEntry{VodPolicy::random, "random", run_of<RandomProxy>},
    VodPolicyEntry{VodPolicy::lfu, "lfu", run_of<LfuProxy>},
    VodPolicyEntry{VodPolicy::lru_window, "lru-window", run_of<LruWindowProxy>, 70},
    VodPolicyEntry{VodPolicy::lfu_window, "lfu-window", run_of<ViewersPast>, 750},
    VodPolicyEntry{VodPolicy::cc, "cc", run_of<ViewersBehind>},
    VodPolicyEntry{VodPolicy::carte_block, "carte-block", run_of<ViewersBehind>, 70},
    VodPolicyEntry{VodPolicy::carte, "carte", run_of<SequenceProxy>, 70},
    VodPolicyEntry{VodPolicy::ccvc, "ccvc", run_of<SequenceProxy>},
};

const VodPolicyEntry& vod_entry_of(VodPolicy policy) {
  return *std::ranges::find(vod_policy_table, policy, &VodPolicyEntry::policy);
}

}  // namespace

std::string_view name_of(VodPolicy policy) { return vod_entry_of(policy).name; }

VodPolicy vod_policy_named(std::string_view name) {
  std::vector<std::string> names(vod_policy_table.size());
  std::ranges::transform(vod_policy_table, names.begin(), &VodPolicyEntry::name);
  return vod_policy_table.at(choose("policy", name, names)).policy;
}

std::optional<std::uint32_t> usual_window(VodPolicy policy) { return vod_entry_of(policy).window; }

std::unique_ptr<ProxyRun> start_proxy(const Proxy& proxy, const RandomWords& words) {
  return vod_entry_of(proxy.policy).start(proxy, words);
}

}  // namespace cachechain
