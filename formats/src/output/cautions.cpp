#include "formats/output/cautions.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "markov/reference.hpp"

namespace cachechain {

Cautions cautions_of(const Solution& solution) {
  Cautions cautions;
  if (!solution.exact) {
    cautions.emplace_back("approximate");
  }
  if (solution.outside_assumptions) {
    cautions.emplace_back("the approximation does not describe this system");
  }
  if (on_start_of(solution) == OnStart::dependent) {
    cautions.emplace_back("depends on the start");
  }
  if (solution.may_depend_on_start) {
    cautions.emplace_back("may depend on the start");
  }
  if (!solution.classes.empty() && solution.classes.front().probability) {
    cautions.emplace_back("mean over closed classes");
  }
  if (solution.after.has_value()) {
    cautions.emplace_back("not the long run");
  }
  return cautions;
}

Cautions cautions_of(const Estimate& estimate) {
  return estimate.may_be_biased ? Cautions{"may be biased by the start"} : Cautions();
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
