#include <map>
#include <unordered_set>

#include "every_policy.hpp"

namespace cachechain {

TEST_CASE("policies are equal exactly if their kinds and parameters are") {
  CHECK(policy_named("LRU") == Policy::lru);
  CHECK(policy_named("static") == Policy::fixed);
  CHECK(policy_named("qlru:1/2") == policy_named(" QLRU : 50%"));
  CHECK(policy_named("qlru:1/3") != policy_named("qlru:0.3333333333333333"));
  CHECK(policy_named("slru") == policy_named("slru:2"));
  CHECK(policy_named("lfu") != policy_named("lfu:3"));
  CHECK(hoarder() != hoarder());
  for (const Policy policy : typical_policies()) {
    CHECK(policy_named(name_of(policy)) == policy);
  }
}

TEST_CASE("a bad or missing parameter is refused with its range") {
  for (const char* text : {"qlru", "qlru:", "qlru:1.5", "qlru:-1", "qlru:nan", "qlru:0.5:1"}) {
    CHECK_THROWS_WITH(policy_named(text), mentions("qlru:Q") && mentions("from 0 to 1"));
  }
  for (const char* text : {"slru:0", "slru:2.5", "slru:257", "slru:x"}) {
    CHECK_THROWS_WITH(policy_named(text), mentions("an integer from 1 to 256"));
  }
  CHECK_THROWS_WITH(policy_named("clock:1"), mentions("takes no parameter"));
  CHECK_THROWS_WITH(policy_named("s3-fifo"), mentions("did you mean 's3fifo'"));
}

TEST_CASE("a rule's name is never taken for another policy's, or for several") {
  const auto named = [](const std::string& name) {
    return policy_of({name, [](const auto&...) { return Outcomes(); }});
  };
  CHECK(name_of(named("my rule")) == "my rule");
  CHECK(name_of(named("LRU")) == "own-LRU");
  CHECK_THROWS_AS(named("a,b"), BadInput);
  CHECK_THROWS_AS(named(""), BadInput);
  CHECK_THROWS_WITH(rule_named("x", {named("x"), named("x")}), mentions("two rules"));
}

TEST_CASE("a rule's memories are equal if their values are") {
  using Counts = std::map<Content, std::pair<int, std::vector<bool>>>;
  const RuleMemory counts = Counts{{1, {2, {true}}}};
  CHECK(counts == Counts{{1, {2, {true}}}});
  CHECK(counts != Counts{{1, {2, {false}}}});
  CHECK(RuleMemory(std::unordered_set{1, 2, 3}) == std::unordered_set{3, 2, 1});
  CHECK(RuleMemory(0) != RuleMemory());
  CHECK(RuleMemory().value_or(7) == 7);
  CHECK_THROWS_AS(counts.value_or(7), BadInput);
}

}  // namespace cachechain
