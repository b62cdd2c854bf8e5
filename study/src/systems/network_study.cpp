#include <fmt/format.h>

#include "cachechain/cachechain.hpp"
#include "formats/output/network_drawing.hpp"
#include "formats/output/output_file.hpp"
#include "src/systems/demand_reach.hpp"
#include "src/systems/network_options.hpp"
#include "src/systems/synthetic_trace.hpp"
#include "study/systems/study.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

class NetworkStudy : public Study {
 public:
  NetworkStudy(const Settings& settings)
      : system_(network_system_from(settings, notes)),
        origin_(origin_of(settings, system_.demand())),
        trace_file_(synthetic_trace_file(settings, system_.demand())),
        topology_(topology_text(settings)),
        reading_(topology_record(settings)),
        per_node_(settings.flag("per-node")) {
    if (settings.has("draw")) {
      drawing_ = settings.path("draw");
      require_writable(drawing_, "draw");
      note_ending(drawing_, "Graphviz source", {".dot", ".gv"}, notes);
    }
  }

  OptionValues scenario() const override {
    OptionValues options = scenario_of(system_, topology_, origin_);
    options.update(reading_);
    if (per_node_) {
      options["per-node"] = true;
    }
    return options;
  }

  std::string description() const override { return description_of(system_, topology_, origin_); }

  Solution solve(const SolveOptions& options) const override {
    SolveOptions with_nodes = options;
    with_nodes.per_node = per_node_ || !drawing_.empty();
    Solution solution = cachechain::solve(system_, with_nodes);
    if (with_nodes.per_node) {
      use_nodes(solution.tables.front(), cautions_of(solution));
    }
    return solution;
  }

  Experiment experiment(Engine engine) const override { return experiment_for(system_, engine); }

  Verification verify(const VerifyOptions& options) const override {
    Verification result = cachechain::verify(system_, options);
    // The first part that was simulated is the one with all the routers.
    Estimate& estimate =
        result.parts[result.parts.front().estimates.empty() ? 1 : 0].estimates.front();
    use_nodes(estimate.tables.front(), cautions_of(estimate));
    return result;
  }

  ChainReport chain(const ChainOptions& options) const override {
    return describe_chain(system_, options);
  }

  Settling settling(double distance, const SolveOptions& options) const override {
    return settling_of(system_, distance, options);
  }

  std::optional<DemandReach> reach() const override { return reach_of(system_.demand()); }

  void complete(Estimate& estimate) const override {
    if (!trace_file_.empty()) {
      write_synthetic_trace(trace_file_, system_.demand(), estimate);
    }
    use_nodes(estimate.tables.front(), cautions_of(estimate));
    if (const Count* surplus = estimate.counts.find("surplus_hits");
        surplus != nullptr && surplus->value > 0 && (per_node_ || !drawing_.empty())) {
      estimate.add_note(
          fmt::format("A router's hits count every request for a chunk that it answered, while the "
                      "network's total counts only the first answer for each chunk. About {} of "
                      "the routers' hits in a run came too late, when an earlier request had "
                      "already brought the chunk (surplus_hits).",
                      grouped(1.0 * surplus->value / estimate.replications)));
    }
  }

 private:
  void use_nodes(Table& nodes, const Cautions& cautions) const {
    nodes.asked_for = per_node_;
    if (!drawing_.empty()) {
      write_file(drawing_, network_as_dot(system_, nodes, cautions));
    }
  }

  NetworkSystem system_;
  RequestOrigin origin_;
  std::filesystem::path trace_file_;
  std::string topology_;
  OptionValues reading_;
  bool per_node_;
  std::filesystem::path drawing_;
};

}  // namespace

SystemKind network_kind() {
  return {"network",
          on::network,
          "A network of caches",
          network_options(),
          make_study<NetworkStudy>,
          network_metric_names,
          timing_defaults_taken};
}

}  // namespace cachechain
