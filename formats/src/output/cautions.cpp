#include "formats/output/cautions.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace cachechain {

Cautions cautions_of(const Solution& solution) {
  Cautions cautions;
  const auto say_if = [&](bool holds, const std::string& text) {
    cautions.insert(cautions.end(), holds ? 1 : 0, text);
  };
  say_if(!solution.exact, "approximate");
  say_if(solution.outside_assumptions, "the approximation does not describe this system");
  say_if(solution.depends_on_start == true, "depends on the start");
  say_if(solution.may_depend_on_start, "may depend on the start");
  say_if(!solution.classes.empty() && solution.classes.front().probability,
         "mean over closed classes");
  say_if(solution.after.has_value(), "not the long run");
  return cautions;
}

Cautions cautions_of(const Estimate& estimate) {
  return Cautions(estimate.may_be_biased ? 1 : 0, "may be biased by the start");
}

Cautions cautions_of(const Verification& verification) {
  Cautions all;
  for (const Verification::Part& part : verification.parts) {
    std::ranges::copy_if(
        part.exact ? cautions_of(*part.exact) : Cautions(), std::back_inserter(all),
        [&](const std::string& text) { return std::ranges::count(all, text) == 0; });
  }
  return all;
}

void add_cautions_column(Table& table, const std::string& text) {
  table.columns.emplace_back("cautions");
  std::ranges::for_each(table.rows, [&](auto& row) { row.emplace_back(text); });
}

bool has_cautions(const Table& table) { return table.columns.back() == "cautions"; }

Table with_cautions(Table table, const Cautions& cautions) {
  if (!cautions.empty()) {
    add_cautions_column(table, joined(cautions, "; "));
  }
  return table;
}

}  // namespace cachechain
