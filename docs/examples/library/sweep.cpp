#include <cachechain/study/study.hpp>
#include <iostream>

int main() {
  const cachechain::Result rows =
      cachechain::run("sweep", {.options = {{"caches", 2}, {"vary", "delivery=0.1:1:0.1"}}});
  rows.plot("miss.svg");
  std::cout << rows.number("/results/8/metrics/user_miss/value") << '\n';
}
