#include "src/tables/totals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/digits.hpp"
#include "base/messages.hpp"
#include "base/text.hpp"
#include "formats/spelling.hpp"
#include "src/tables/numbers.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {
namespace {

constexpr Vocabulary total_words(
    "total totals totais totaal totale totales subtotal sum soma suma somme summe gesamt "
    "gesamtergebnis insgesamt eindtotaal summa razem toplam celkem osszesen yhteensa итого 合計 "
    "合计 总计");

}  // namespace

bool is_total_label(std::string_view label) {
  constexpr Vocabulary longer_labels(
      "grand_total total_geral total_general totale_complessivo gesamtsumme");
  return total_words.has(label) || longer_labels.has(label);
}

bool could_label_total(std::string_view label) {
  return total_words.occurs_in(label) || is_total_label(label) ||
         Vocabulary("all overall todos").has(label);
}

bool is_null_label(std::string_view label) {
  return label.empty() || label == "\\N" || lower_case(label) == "nan" ||
         (stands_for_number(label) && !looks_numeric(label));
}

bool is_telling_sum(double sum) {
  const std::string digits = fmt::format("{:.8e}", sum);
  return digits.substr(3, 7) != "0000000" || sum == 1 || sum == 100;
}

Message question_on_total(std::string_view row) {
  return in_quotes(row) + format_message(
                              " equals the sum of the others, so it may be their total; add {} to "
                              "pass over it, or {} to keep it",
                              Remedy{"total", "yes"}, Remedy{"total", "no"});
}

void RoundedSum::add(const Number& number) {
  sum_ += number.value();
  slack_ += digits_of(number).unit / 2;
}

void RoundedSum::take_back(const Number& number) {
  sum_ -= number.value();
  slack_ -= digits_of(number).unit / 2;
}

bool RoundedSum::agrees_with(const Number& total) const {
  const double size = std::abs(total.value());
  return std::abs(total.value() - value()) <=
         std::min(slack_ + digits_of(total).unit / 2, 0.02 * size) + 1e-9 * size;
}

}  // namespace cachechain
