#include <fmt/format.h>

#include "cachechain/cachechain.hpp"
#include "formats/output/output_file.hpp"
#include "formats/workload_file.hpp"
#include "montecarlo/vod/hardware_view.hpp"
#include "montecarlo/vod/vod_experiment.hpp"
#include "src/systems/vod_options.hpp"
#include "study/options/common_options.hpp"
#include "study/options/reading_options.hpp"
#include "study/systems/study.hpp"
#include "validation/engines.hpp"

namespace cachechain {
namespace {

class VodStudy : public Study {
 public:
  VodStudy(const Settings& settings)
      : settings_(settings),
        system_(vod_system_from(settings, notes)),
        workload_file_(settings.has("workload") ? full_path(settings, "workload") : "") {
    if (settings.has("write-workload")) {
      require_writable(settings.path("write-workload"), "write-workload");
      note_ending(settings.path("write-workload"), "plain text with blanks between its columns",
                  {".txt"}, notes);
    }
    if (lower_case(settings.text("window")) == "best" && system_.proxy().window) {
      Proxy proxy = system_.proxy();
      proxy.window = best_window(system_, simulation_options(settings));
      system_ = system_.with(proxy);
      notes.emplace_back(fmt::format("The scan chose the window {}.", *proxy.window));
    }
  }

  OptionValues scenario() const override {
    OptionValues options = scenario_of(system_);
    if (system_.workload() != nullptr) {
      options["workload"] = workload_file_;
      options.update(reading_record(settings_));
    }
    if (settings_.flag("series")) {
      options["series"] = true;
    }
    return options;
  }

  std::string description() const override { return description_of(system_); }
  Solution solve(const SolveOptions& options) const override {
    return cachechain::solve(system_, options);
  }
  Experiment experiment(Engine engine) const override {
    return experiment_for(system_, engine, settings_.flag("series") || settings_.has("plot"));
  }
  Verification verify(const VerifyOptions& options) const override {
    return cachechain::verify(system_, options);
  }
  ChainReport chain(const ChainOptions& options) const override {
    return describe_chain(system_, options);
  }

  void complete(Estimate& estimate) const override {
    const Rounds rounds = measured_rounds(system_, estimate.warmup, estimate.requests);
    if (estimate.counts["requests"].value == 0) {
      throw BadInput(format_message("nobody watches in rounds {} to {}; choose other {}",
                                    rounds.first, rounds.last, Remedy{"rounds"}));
    }
    if (system_.audience() != nullptr && !system_.rounds()) {
      estimate.add_note(fmt::format("Rounds {}:{} were measured.", rounds.first, rounds.last));
    }
    if (!estimate.tables.empty()) {
      estimate.tables.front().asked_for = settings_.flag("series");
    }
    if (settings_.has("write-workload")) {
      write_workload(rounds.last, estimate.seed);
    }
    if (settings_.flag("measure")) {
      const double bytes = std::ceil(settings_.parsed("block-bytes", parse_bytes, "4KB"));
      estimate.tables.insert(
          estimate.tables.begin(),
          measure_hardware(system_, rounds, estimate.seed, std::min(bytes, 1e15), estimate));
    }
  }

 private:
  void write_workload(std::uint64_t last_round, std::uint64_t seed) const {
    const auto videos = video_table(system_);
    OutputFile file(settings_.path("write-workload"));
    std::string lines;
    Task task("writing viewers", 0);
    for (ViewerSource source(system_, videos.get(), {seed, 0, StreamFamily::proxy});
         source.peek() != nullptr && (!videos || source.peek()->arrival <= last_round);
         source.advance()) {
      lines += workload_line(*source.peek());
      if (lines.size() > 1 << 16) {
        file.write(std::exchange(lines, ""));
        task.reach(source.peek()->arrival,
                   videos ? last_round : system_.workload()->back().arrival);
      }
    }
    file.write(lines);
    file.commit();
  }

  Settings settings_;
  VodSystem system_;
  std::string workload_file_;
};

}  // namespace

SystemKind vod_kind() {
  return {"vod",
          on::vod,
          "A video-on-demand proxy, which caches videos block by block",
          vod_options(),
          make_study<VodStudy>,
          [](const Settings& /*settings*/, bool /*simulated*/) {
            return std::vector<std::string>{"hit", "delivered", "link_use", "eviction_rate"};
          }};
}

}  // namespace cachechain
