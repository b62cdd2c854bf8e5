#include "classroom/exercise.hpp"

#include <fmt/format.h>

#include <set>

#include "base/text.hpp"
#include "cachechain/models/start.hpp"
#include "formats/output/wording.hpp"
#include "models/exact_popularity.hpp"

namespace cachechain {

const std::vector<ExerciseKind>& all_exercises() {
  static const std::vector<ExerciseKind> kinds{
      {"matrix", "One cache as a Markov chain", matrix_exercise},
      {"product-form", "Random replacement in closed form", product_form_exercise},
      {"start", "A chain that remembers its start", start_exercise},
      {"loss", "Why loss helps LRU", loss_exercise},
      {"placement", "Replication against diversity", placement_exercise},
      {"intervals", "An honest confidence interval", interval_exercise},
      {"timeout", "The best timeout", timeout_exercise},
      {"fault", "Find the fault", fault_exercise},
      {"window", "Choosing a video proxy's window", window_exercise}};
  return kinds;
}

Exercise make_exercise(std::size_t index, std::uint64_t seed) {
  Stream random = Streams{seed, index, StreamFamily::exercise}(Purpose::layout);
  return all_exercises()[index].make(random);
}

Popularity draw_popularity(Stream& random, std::size_t contents, std::uint32_t least,
                           std::uint32_t most) {
  std::set<double, std::greater<>> weights;
  while (weights.size() < contents) {
    weights.insert(least + random.below(most - least + 1));
  }
  return Popularity::weighted({weights.begin(), weights.end()});
}

std::string requests_text(const Popularity& popularity) {
  std::vector<std::string> names;
  std::vector<std::string> shares;
  for (const Rational& q : exact_probabilities(popularity)) {
    names.push_back(label_of(std::vector{static_cast<Content>(names.size())}, popularity.size()));
    shares.push_back(q.str());
  }
  const auto listed = [](const std::vector<std::string>& items) {
    return joined({items.begin(), items.end() - 1}, ", ") + " and " + items.back();
  };
  return fmt::format("Requests are independent, and ask for {} with probabilities {}.",
                     listed(names), listed(shares));
}

std::string worked(const Quantity& quantity) {
  const Value value = quantity.named("");
  const std::string fraction = shown_fraction(value);
  if (fraction.empty()) {
    return shown(value.value);
  }
  return fraction.find('/') == std::string::npos ? fraction : fraction + " = " + shown(value.value);
}

}  // namespace cachechain
