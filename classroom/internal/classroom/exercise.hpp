#pragma once

#include <string>
#include <vector>

#include "cachechain/models/popularity.hpp"
#include "formats/output/document.hpp"
#include "markov/quantity.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

struct Question {
  struct Mistake {
    double value;
    /// Completes "You probably ...".
    std::string what;
  };

  std::string text;
  Quantity answer;
  std::vector<Mistake> mistakes;
};

/// One student's version of a problem. Every number in it is computed.
struct Exercise {
  Document statement;
  std::vector<Question> questions;
  Document solution;
};

struct ExerciseKind {
  std::string name;
  std::string title;
  Exercise (*make)(Stream&);
};

/// In rising order of difficulty.
const std::vector<ExerciseKind>& all_exercises();
Exercise make_exercise(std::size_t index, std::uint64_t seed);

Exercise matrix_exercise(Stream& random);
Exercise product_form_exercise(Stream& random);
Exercise start_exercise(Stream& random);
Exercise loss_exercise(Stream& random);
Exercise placement_exercise(Stream& random);
Exercise interval_exercise(Stream& random);
Exercise timeout_exercise(Stream& random);
Exercise fault_exercise(Stream& random);
Exercise window_exercise(Stream& random);

/// Distinct whole weights from `least` to `most`, falling.
Popularity draw_popularity(Stream& random, std::size_t contents, std::uint32_t least,
                           std::uint32_t most);
/// The sentence that gives each content's probability.
std::string requests_text(const Popularity& popularity);
/// As "1/3 = 0.333333", or the decimal alone.
std::string worked(const Quantity& quantity);

struct Mark {
  bool right = false;
  std::string remark;
};

Mark mark_answer(const Question& question, const Number& given);

}  // namespace cachechain
