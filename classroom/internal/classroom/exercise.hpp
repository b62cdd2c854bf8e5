#pragma once

#include <string>
#include <vector>

#include "base/messages.hpp"
#include "cachechain/models/popularity.hpp"
#include "formats/output/document.hpp"
#include "markov/quantity.hpp"
#include "montecarlo/stream.hpp"

namespace cachechain {

/// What a question's answer is. It decides which slips a wrong answer is compared with.
enum class Asks : std::uint8_t { number, probability, miss, hit };

struct Question {
  struct Mistake {
    double value;
    /// Completes "You probably ...".
    std::string what;
  };

  /// As a Document::Passage's.
  std::string text;
  Asks asks = Asks::number;
  Quantity answer;
  std::vector<Mistake> mistakes;
  double points = 1;
};

/// One student's version of a problem. Every number in it is computed.
struct Exercise {
  std::string title;
  Document statement;
  std::vector<Question> questions;
  /// One for each question: how to begin, without any of the answer. As a Document::Passage's text.
  std::vector<std::string> hints;
  Document solution;
  /// The answers that it sets against each other cannot be told apart, or a best choice is tied.
  bool is_degenerate = false;
  bool was_drawn_again = false;
  /// What the teacher should know about its answers.
  Notes notes;
};

/// Where an exercise's numbers come from.
struct Draws {
  Stream random;
  /// A seed's ranges must stay as they are. Those of a secret are wider.
  bool is_wide = false;

  /// From `least` to `most`, or to `widest`.
  std::uint32_t whole(std::uint32_t least, std::uint32_t most, std::uint32_t widest) {
    return least + random.below((is_wide ? widest : most) - least + 1);
  }
  /// Distinct whole weights in that range, falling.
  Popularity popularity(std::size_t contents, std::uint32_t least, std::uint32_t most,
                        std::uint32_t widest);
};

struct ExerciseKind {
  std::string name;
  std::string title;
  Exercise (*make)(Draws&);
};

/// An exercise's place is part of its seed's stream and of its labels, so new ones go at the end.
const std::vector<ExerciseKind>& all_exercises();
/// How many of the first exercises a sheet has if it names none, or "all". Sheets have been handed
/// out so, and must be marked on the same questions.
constexpr std::size_t default_exercises = 9;

Draws seeded_draws(std::size_t index, std::uint64_t seed);
/// By HMAC-SHA-256, so that no number of sheets tells anything about another.
Draws keyed_draws(std::string_view exercise, std::string_view secret, std::string_view student);
/// The first that is not degenerate nor, if the draws are wide, open to luck.
Exercise make_exercise(std::size_t index, Draws draws);

Exercise matrix_exercise(Draws& draws);
Exercise product_form_exercise(Draws& draws);
Exercise start_exercise(Draws& draws);
Exercise loss_exercise(Draws& draws);
Exercise placement_exercise(Draws& draws);
Exercise interval_exercise(Draws& draws);
Exercise timeout_exercise(Draws& draws);
Exercise fault_exercise(Draws& draws);
Exercise window_exercise(Draws& draws);
Exercise characteristic_time_exercise(Draws& draws);
Exercise expiry_exercise(Draws& draws);

/// The sentence that gives each content's probability.
std::string requests_text(const Popularity& popularity);
/// For a formula: the fraction, or the decimal if there is no short one.
std::string tex_number(const Quantity& quantity);
/// For a formula: the fraction and then the decimal.
std::string worked(const Quantity& quantity);
/// For a table: the fraction, if it is short, and the decimal.
std::vector<std::string> fraction_and_decimal(const Quantity& quantity);

struct Mark {
  bool right = false;
  std::string remark;
  /// It is wrong only by its rounding, so that a teacher may wish to give credit.
  bool is_close = false;
};

/// The rule of `mark_answer`, as a sheet states it.
constexpr const char* marking_rule =
    "A fraction must be exact. A decimal must be right to three significant digits, that is, "
    "within half a unit of the third digit. So for 2/3, 0.667 is right and 0.666 is not. Round "
    "only at the end.";

Mark mark_answer(const Question& question, const Number& given);
/// Whether a number is within half a unit of the third significant digit of `answer`.
bool is_right_to_three_digits(double given, double answer);
bool is_integer(const Quantity& answer);

/// Whether the two are so close that one number might be marked right for both.
bool share_a_mark(const Quantity& one, const Quantity& other);
/// Whether another question's answer, or a common mistake's, might be marked right.
bool is_open_to_luck(const Exercise& exercise);

}  // namespace cachechain
