#include "classroom/exercise.hpp"
#include "src/copies.hpp"
#include "src/owners.hpp"
#include "testing.hpp"

namespace cachechain {
namespace {

Mark mark_of(const Rational& answer, const char* given, Asks asks = Asks::probability) {
  return mark_answer({"", asks, Quantity(answer)}, Number::parse(given));
}

}  // namespace

// 24/65 is 0.369231, so the decimals from 0.368731 to 0.369731 are right.
TEST_CASE("a decimal is right within half a unit of the third significant digit") {
  const Rational answer(24, 65);
  for (const char* given : {"24/65", "48/130", "0.369", "0.3692", "0.36874", "0.36973", "36.9%",
                            "369/1000", "3.69e-1", "0.24/0.65"}) {
    CAPTURE(given);
    CHECK(mark_of(answer, given).right);
  }
  for (const auto& [given, advice] : std::vector<std::pair<const char*, std::string>>{
           {"0.3699", "third significant digit is off"},
           {"0.370", "third significant digit is off"},
           {"0.36872", "third significant digit is off"},
           {"0.37", "only two significant digits"},
           {"37%", "only two significant digits"},
           {"0.4", "only one significant digit"},
           {"45/122", "must be exact"},
           {"36.9", "% sign"},
           {"0.39", "none of the common mistakes"}}) {
    CAPTURE(given);
    CHECK_FALSE(mark_of(answer, given).right);
    CHECK_THAT(mark_of(answer, given).remark, mentions(advice));
  }
  CHECK(mark_of({5, 16}, "0.312").right);
  CHECK(mark_of({5, 16}, "0.313").right);
  CHECK(mark_of({380, 3}, "127").right);
  CHECK(mark_of(3, "3.0").right);
  CHECK_FALSE(mark_of(3, "3.001").right);
}

TEST_CASE("feedback speaks of hits and misses only where the question does") {
  CHECK_THAT(mark_of({2, 5}, "0.6", Asks::miss).remark, mentions("a hit instead of a miss"));
  CHECK_THAT(mark_of({2, 5}, "0.6", Asks::number).remark, mentions("none of the common"));
  const Question transition = make_exercise(0, seeded_draws(0, 42)).questions[0];
  for (const double given : {0.0, 1 - transition.answer.value}) {
    CHECK_THAT(mark_answer(transition, given).remark,
               mentions("You probably") && !mentions("hit") && !mentions("miss"));
  }
}

TEST_CASE("a hand-in belongs to the one student whom its ids and names fit") {
  const Owners owners({{"20241", "Souza, Ana", {"101", "asouza", "ana@example.org"}},
                       {"20242", "Ana Souza Lima", {"102", "Participant 77"}},
                       {"20243", "José O'Neil", {"20241000"}},
                       {"20244", "Wei Li", {"104"}},
                       {"20245", "Wei Li", {"5"}}});
  for (const auto& [path, places] : std::vector<std::pair<std::string, StudentPlaces>>{
           {"souzaana_101_90210_answers.txt", {0}},
           {"nickname_LATE_102_20241_week 1-1.docx", {1}},
           {"oneiljose_9_9_a.txt", {2}},
           {"x_101_text.html", {0}},
           {"x101_question_33_90210_a.txt", {0}},
           {"Week 1_asouza_attempt_2026-10-01-10-00-00_a.txt", {0}},
           {"week/Ana Souza_20243_assignsubmission_file/5.txt", {0}},
           {"Ana Souza Lima_9_assignsubmission_file_answers.txt", {1}},
           {"Jose\u0301 ONeil_9_assignsubmission_onlinetext_/onlinetext.html", {2}},
           {"Participant_77_assignsubmission_file/a.txt", {1}},
           {"ASouza.txt", {0}},
           {"week 1 - ana@example.org.txt", {0}},
           {"Ana Souza Lima - week 1.txt", {1}},
           {"liwei_104_9_a.txt", {3}},
           {"Wei Li_9_assignsubmission_file/20245.txt", {4}},
           {"Wei Li_9_assignsubmission_file/a.txt", {3, 4}},
           {"souzaana_101_9_20242.txt", {0, 1}},
           {"Ana Souza Costa_9_assignsubmission_file/a.txt", {}},
           {"answers (5).txt", {}},
           {"Ana Souza Costa.txt", {}},
           {"ana_souza_week_1_answers.docx", {0}}}) {
    CAPTURE(path);
    CHECK(owners.of_file(path) == places);
  }
  CHECK(owners.of_row({"020241", "Ana Souza"}) == StudentPlaces{0});
  CHECK(owners.of_row({"20242", "Ana Souza"}) == StudentPlaces{0, 1});
}

TEST_CASE("copied answers are flagged, and answers that are merely wrong seldom are", "[long]") {
  constexpr std::size_t students = 100;
  std::vector<Sheet> sheets;
  for (std::size_t s = 0; s < students; ++s) {
    Sheet& sheet = sheets.emplace_back(Sheet{.student = Student{"s" + std::to_string(s)}});
    for (const std::size_t index : {0, 4, 10}) {
      sheet.exercises[index] = make_exercise(
          index, keyed_draws(all_exercises()[index].name, "secret", sheet.student->id));
    }
  }
  const auto marks_of = [&](const Sheet& sheet, const std::function<double(std::size_t)>& given) {
    Answers answers;
    for (const std::string& label : sheet.labels()) {
      const Number number = given(answers.size());
      answers[label] = {number, number.text()};
    }
    Notes notes;
    return marks_for(sheet, answers, notes);
  };
  const CopyFinder finder(sheets);
  Stream random = Streams{1}(Purpose::layout);
  std::size_t accused = 0;
  for (std::size_t s = 0; s < students; ++s) {
    const Sheet& source = sheets[(s + 1) % students];
    const auto copied = [&](std::size_t q) { return source.questions()[q]->answer.value; };
    CHECK_THAT(finder.remark_on(marks_of(sheets[s], copied)),
               mentions("sheet of " + source.student->id + "."));
    const auto slipped = [&](std::size_t q) {
      return sheets[s].questions()[q]->answer.value * (0.8 + random.below(4000) / 1e4);
    };
    accused += finder.remark_on(marks_of(sheets[s], slipped)).empty() ? 0 : 1;
  }
  // At the rule's chance of 1 in 100, more than 5 of 100 would happen in 1 class of 1,800.
  CHECK(accused <= 5);
}

}  // namespace cachechain
