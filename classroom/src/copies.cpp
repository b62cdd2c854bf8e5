#include "src/copies.hpp"

#include <fmt/format.h>

#include <boost/math/special_functions/binomial.hpp>

#include "base/text.hpp"

namespace cachechain {
namespace {

/// A hand-in is flagged if chance would give it fewer sheets than this that fit as well.
constexpr double most_chance_fits = 0.01;
/// A small class says little about how often a number is right by chance. So the class counts as
/// having this many more sheets, on which the number is wrong.
constexpr double unseen_sheets = 100;

/// A wrong answer's place, and the share of all sheets on which it would be right.
struct Fit {
  std::size_t question;
  double chance;
};

std::string named_for_teacher(const Student& student) {
  return student.name.empty() ? student.id : fmt::format("{} ({})", student.id, student.name);
}

}  // namespace

CopyFinder::CopyFinder(const std::vector<Sheet>& sheets) : sheets_(sheets) {
  std::ranges::transform(sheets, std::back_inserter(questions_), &Sheet::questions);
}

std::string CopyFinder::remark_on(const Marks& marks) const {
  std::map<std::size_t, std::vector<Fit>> fits_by_sheet;
  unsigned wrong = 0;
  for (std::size_t q = 0; q < marks.rows.size(); ++q) {
    if (marks.rows[q].mark != "wrong" || marks.rows[q].is_close) {
      continue;
    }
    ++wrong;
    std::vector<std::size_t> fitting;
    for (std::size_t s = 0; s < sheets_.size(); ++s) {
      // Many sheets share an integer answer, such as the number of a line.
      const Quantity& answer = questions_[s][q]->answer;
      if (is_right_to_three_digits(marks.rows[q].given.value->value(), answer.value) &&
          !is_integer(answer)) {
        fitting.push_back(s);
      }
    }
    for (const std::size_t s : fitting) {
      fits_by_sheet[s].push_back({q, fitting.size() / (sheets_.size() + unseen_sheets)});
    }
  }
  std::size_t most_fits = 2;
  std::vector<std::string> owners;
  std::vector<std::string> labels;
  for (const auto& [s, fits] : fits_by_sheet) {
    // Any sheet, and any so many of the wrong answers, would have been as striking.
    double by_chance =
        sheets_.size() * boost::math::binomial_coefficient<double>(wrong, fits.size());
    std::vector<std::string> fitted;
    for (const Fit& fit : fits) {
      by_chance *= fit.chance;
      fitted.push_back(marks.rows[fit.question].question);
    }
    if (by_chance >= most_chance_fits || fits.size() < most_fits) {
      continue;
    }
    if (fits.size() > most_fits || owners.empty()) {
      most_fits = fits.size();
      labels = fitted;
      owners.clear();
    }
    if (fitted == labels) {
      owners.push_back(named_for_teacher(*sheets_[s].student));
    }
  }
  if (owners.empty()) {
    return "";
  }
  return fmt::format(
      "{} are wrong here, but right on the sheet of {}. The answers may be copied, or the files "
      "mixed up.",
      listed_with_and(labels), joined(owners, " or "));
}

}  // namespace cachechain
