#include "classroom/exercise.hpp"

#include <fmt/format.h>

#include <set>

#include "base/text.hpp"
#include "cachechain/models/start.hpp"
#include "formats/output/wording.hpp"
#include "formats/roster_file.hpp"
#include "models/exact_popularity.hpp"
#include "src/hmac.hpp"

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
      {"window", "Choosing a video proxy's window", window_exercise},
      {"characteristic-time", "The characteristic time of a large cache",
       characteristic_time_exercise},
      {"expiry", "Entries that expire", expiry_exercise}};
  return kinds;
}

Popularity Draws::popularity(std::size_t contents, std::uint32_t least, std::uint32_t most,
                             std::uint32_t widest) {
  std::set<double, std::greater<>> weights;
  while (weights.size() < contents) {
    weights.insert(whole(least, most, widest));
  }
  return Popularity::weighted({weights.begin(), weights.end()});
}

Draws seeded_draws(std::size_t index, std::uint64_t seed) {
  return {Streams{seed, index, StreamFamily::exercise}(Purpose::layout)};
}

Draws keyed_draws(std::string_view exercise, std::string_view secret, std::string_view student) {
  const Digest digest = hmac_sha256(secret, std::string(exercise) + "\n" + id_key(student));
  StreamKey words{};
  for (std::size_t i = 0; i < digest.size(); ++i) {
    words.at(i / 8) = words.at(i / 8) << 8 | digest.at(i);
  }
  return {Stream(words), true};
}

Exercise make_exercise(std::size_t index, Draws draws) {
  for (bool is_first = true;; is_first = false) {
    Exercise exercise = all_exercises()[index].make(draws);
    exercise.was_drawn_again = !is_first;
    if (!exercise.is_degenerate && !(draws.is_wide && is_open_to_luck(exercise))) {
      return exercise;
    }
  }
}

std::string requests_text(const Popularity& popularity) {
  std::vector<std::string> names;
  std::vector<std::string> shares;
  for (const Rational& q : exact_probabilities(popularity)) {
    names.push_back(label_of(std::vector{static_cast<Content>(names.size())}, popularity.size()));
    shares.push_back("$" + tex_number(Quantity(q)) + "$");
  }
  const auto listed = [](const std::vector<std::string>& items) {
    return joined({items.begin(), items.end() - 1}, ", ") + " and " + items.back();
  };
  return fmt::format("Requests are independent, and ask for {} with probabilities {}.",
                     listed(names), listed(shares));
}

std::string tex_number(const Quantity& quantity) {
  const std::vector<std::string> forms = fraction_and_decimal(quantity);
  const std::vector<std::string> parts = split(forms[0].empty() ? forms[1] : forms[0], '/');
  return parts.size() == 1 ? parts[0] : fmt::format("\\frac{{{}}}{{{}}}", parts[0], parts[1]);
}

std::string worked(const Quantity& quantity) {
  const std::string number = tex_number(quantity);
  return number.starts_with('\\') ? number + " ≈ " + shown(quantity.value) : number;
}

std::vector<std::string> fraction_and_decimal(const Quantity& quantity) {
  return {shown_fraction(quantity.named("")), shown(quantity.value)};
}

}  // namespace cachechain
