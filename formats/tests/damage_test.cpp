#include <set>

#include "fuzz/readers.hpp"
#include "montecarlo/stream.hpp"
#include "reading.hpp"

namespace cachechain {

TEST_CASE("damaged files are read or refused, and never crash a reader") {
  Stream random = Streams{1}(Purpose::layout);
  for (const auto& seed : std::set<std::filesystem::path>(
           std::filesystem::directory_iterator(CACHECHAIN_ROOT "/formats/fuzz/seeds"), {})) {
    const std::string whole = *Source{seed}.held().bytes;
    CAPTURE(seed);
    CHECK(try_every_reader(whole) > 0);
    for (int attempt = 0; attempt < 60; ++attempt) {
      std::string bytes = whole;
      const std::size_t from = random.below(whole.size());
      const std::string patch = whole.substr(from, random.below(6));
      const std::size_t at = random.below(bytes.size());
      bytes.replace(at, random.below(6), patch);
      CAPTURE(bytes);
      CHECK_NOTHROW(try_every_reader(bytes));
    }
  }
}

TEST_CASE("a table whose only column is an index crashes no reader") {
  CHECK_NOTHROW(try_every_reader("200 16 0\n108 8 0\n1044<?Title, 2021\nname;wxmleight\n;0 v"));
}

}  // namespace cachechain
