#include "formats/output/cautions.hpp"

#include <algorithm>

#include <fmt/format.h>
#include "base/text.hpp"
#include "markov/reference.hpp"

namespace cachechain {
namespace {

Cautions cautions_of_model(const std::optional<TraceGap>& gap) {
  if (!gap) {
    return {};
  }
  if (!gap->largest) {
    return {"from a fitted model that was not checked"};
  }
  if (gap->is_large_in_bytes && !gap->is_large) {
    return {"from a fitted model that does not describe its trace's bytes"};
  }
  return {gap->is_large ? "from a fitted model that does not describe its trace"
                        : "from a fitted model"};
}

}  // namespace

Cautions cautions_of(const Solution& solution) {
  Cautions cautions = cautions_of_model(solution.trace_gap);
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
  Cautions cautions = cautions_of_model(estimate.trace_gap);
  if (estimate.may_be_biased) {
    cautions.emplace_back(biased_by_start);
  }
  return cautions;
}

Cautions cautions_of(const Verification& verification) {
  Cautions all = cautions_of_model(trace_gap_in(verification));
  for (const Verification::Part& part : verification.parts) {
    std::ranges::copy_if(
        part.exact && !part.exact->trace_gap ? cautions_of(*part.exact) : Cautions(),
        std::back_inserter(all),
        [&](const std::string& text) { return std::ranges::count(all, text) == 0; });
  }
  return all;
}

std::string trace_gap_caution(double gap) {
  return fmt::format("off by up to {:.2g} from a replay of its trace", gap);
}

std::optional<TraceGap> trace_gap_in(const Verification& verification) {
  const std::vector<Estimate>& estimates = verification.parts.front().estimates;
  return estimates.empty() ? std::nullopt : estimates.front().trace_gap;
}

Table with_trace_gap(Table table, const std::optional<TraceGap>& gap) {
  if (gap) {
    const std::size_t metric = std::ranges::find(table.columns, "metric") - table.columns.begin();
    table.columns.emplace_back("measured_error");
    for (auto& row : table.rows) {
      const std::optional<double> own =
          metric < row.size() ? gap->of_metric(std::get<std::string>(row[metric])) : gap->largest;
      row.push_back(own ? Table::Cell(*own) : Table::Cell());
    }
  }
  return table;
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
