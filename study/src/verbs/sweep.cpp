#include <fmt/format.h>

#include <map>
#include <set>

#include "base/parallel.hpp"
#include "base/task.hpp"
#include "formats/output/json.hpp"
#include "formats/output/output_file.hpp"
#include "formats/used_files.hpp"
#include "src/plots/result_plots.hpp"
#include "src/sweep/cluster.hpp"
#include "src/sweep/sensitivity.hpp"
#include "src/sweep/sweep_file.hpp"
#include "src/systems/trace_option.hpp"
#include "study/destination.hpp"
#include "study/options/common_options.hpp"
#include "study/plots/plot_words.hpp"

namespace cachechain {
namespace {

std::vector<std::string> sweep_formats(const Settings& settings) {
  return settings.text("output", "-") == "-"
             ? std::vector<std::string>{"table", "csv", "json", "latex", "markdown"}
             : std::vector<std::string>{"csv", "json", "table", "latex", "markdown"};
}

Destination sensitivity_destination(const Settings& settings, Front& front) {
  Settings own;
  own.set("output",
          settings.text("sensitivity", "-") == "-" ? "-" : settings.path("sensitivity").string());
  return {own, front, common_formats(), "sensitivity"};
}

Points points_with_rows(const SweepPlan& plan, const Entries& entries) {
  Points points = points_of(plan.variations(), plan.first_point(), plan.shards());
  entries.for_each(
      [&](const Entry& entry) { points.points[entry.point / plan.shards()].row = entry.row; });
  return points;
}

class Sweep {
 public:
  Sweep(const Invocation& invocation, const SweepPlan& plan, Front& front)
      : invocation_(invocation),
        settings_(invocation.settings),
        plan_(plan),
        front_(front),
        destination_(settings_, front, sweep_formats(settings_)),
        sensitivity_(sensitivity_destination(settings_, front)),
        journal_path_(checked_journal_path()),
        journal_(journal_path_, plan) {
    if (journal_.has_entries() && !settings_.flag("resume")) {
      throw BadInput(journal_path_.string() + " holds the rows of an unfinished sweep; add " +
                     Remedy{"resume"} + " to go on with it, or remove it");
    }
  }

  Status run(Cluster* cluster, std::size_t threads) {
    check_analysis();
    take_finished_rows();
    front_.note(plan_.variations().notes());
    note_defaults();
    compute(cluster, threads);
    front_.note(settings_.files().notes());
    write_rows();
    const Status status = summarise();
    if (settings_.has("sensitivity")) {
      write_sensitivity();
    }
    save_plot(views_of(journal_.entries()), settings_, front_);
    return status;
  }

 private:
  std::filesystem::path checked_journal_path() const {
    check_plot_file(settings_);
    const std::filesystem::path& output = destination_.file();
    if (output.empty() && settings_.flag("resume")) {
      throw BadInput(format_message("{} needs the {} of the sweep that it goes on with",
                                    Remedy{"resume"}, Remedy{"output"}));
    }
    if (output.empty() || is_stream(output)) {
      return "";
    }
    std::filesystem::path journal = output.string() + ".journal";
    note_output(journal, "output");
    return journal;
  }

  /// Refuses a plot that cannot be drawn, before any work is spent on it.
  void check_analysis() const {
    if (settings_.has("plot") || settings_.has("sensitivity")) {
      const Points points = points_of(plan_.variations(), plan_.first_point(), plan_.shards());
      if (settings_.has("plot") && !points.points.empty()) {
        check_plot_layout(points, settings_);
      }
    }
  }

  /// Notes the defaults that the last point takes, once for the whole sweep.
  void note_defaults() {
    const Variations& points = plan_.variations();
    try {
      front_.note(invocation_.system->defaults_taken(points.settings_at(points.size() - 1)));
    } catch (const BadInput&) {
      // That point's row will say what is wrong with it.
    }
  }

  Views views_of(const Entries& entries) const {
    Views views = sweep_views(plan_, entries);
    views.plot = [&invocation = invocation_, &plan = plan_, entries](const Settings& settings) {
      Plot plot = plot_of_points(points_with_rows(plan, entries), settings);
      plot.title = system_title(invocation);
      return plot;
    };
    return views;
  }

  void take_finished_rows() {
    if (settings_.flag("resume") && journal_.size() == 0 && !journal_path_.empty() &&
        exists(destination_.file())) {
      const InCall own_output = entering_files_in(nullptr);
      read_sweep(destination_.file(), plan_, journal_);
    }
    for (const std::string& file : settings_.all("join")) {
      read_sweep(settings_.file_of("join").parent_path() / file, plan_, journal_);
    }
    if (settings_.has("join") && journal_.size() < plan_.shard_size() &&
        !settings_.flag("resume")) {
      journal_.remove();
      throw BadInput(format_message(
          "the files to join have {} of the {}; name every shard, or add {}{} to do the rest here",
          grouped(journal_.size()), counted(plan_.shard_size(), "point"),
          destination_.file().empty() ? Remedy{"output"} + " and " : "", Remedy{"resume"}));
    }
    if (settings_.flag("resume")) {
      front_.note(fmt::format("Resuming with {} of {} done.", grouped(journal_.size()),
                              counted(plan_.shard_size(), "point")));
    }
  }

  Message what_is_kept() const {
    return journal_path_.empty() || !journal_.has_entries()
               ? ""
               : format_message("; {} finished rows are in {}, and {} goes on from there",
                                grouped(journal_.size()), journal_path_.string(), Remedy{"resume"});
  }

  void compute(Cluster* cluster, std::size_t threads) {
    const std::shared_ptr<void> guard = front_.guard();
    const std::uint64_t points = plan_.shard_size() - journal_.size();
    Task task(counted(points, "point"), points);
    Dispatcher dispatcher(plan_, journal_, task);
    if (cluster != nullptr) {
      cluster->lead(dispatcher, threads);
    } else if (const std::size_t workers = thread_count(threads); points >= 2 * workers) {
      parallel_for(workers, workers,
                   [&](std::size_t /*worker*/) { dispatcher.work(1, 1.0 / workers); });
    }
    dispatcher.catch_up(threads);
    if (journal_.size() == plan_.shard_size()) {
      return;
    }
    const std::exception_ptr stop = is_stopping() ? this_call().watch->cause_of_stop() : nullptr;
    const InCall unwatched(this_call_with(&CallContext::watch, nullptr));
    if (journal_path_.empty()) {
      give_rows();
    }
    for (const Entry& entry : dispatcher.unsaved()) {
      front_.note("This row could not be saved: " + entry.line);
    }
    if (!stop || !dispatcher.failure().empty()) {
      throw NoAnswer(dispatcher.failure() + what_is_kept());
    }
    try {
      std::rethrow_exception(stop);
    } catch (const Stopped& cause) {
      throw Stopped(cause.message() + what_is_kept());
    }
  }

  /// Hands the rows to the front, which prints them or keeps them.
  void give_rows() {
    if (front_.prints()) {
      write_sweep(plan_, journal_.entries(), destination_.format(),
                  [&](std::string_view text) { front_.print(text); });
    } else {
      kept_ = views_of(journal_.copy_of_entries());
      front_.take(kept_);
    }
  }

  void write_rows() {
    if (destination_.file().empty()) {
      give_rows();
      return;
    }
    try {
      OutputFile file(destination_.file());
      write_sweep(plan_, journal_.entries(), destination_.format(),
                  [&](std::string_view text) { file.write(text); });
      file.commit();
    } catch (const std::exception& problem) {
      if (!journal_path_.empty()) {
        throw NoAnswer(message_of(problem) + what_is_kept());
      }
      give_rows();
      throw NoAnswer(message_of(problem) +
                     (front_.prints() ? "; the rows went to standard output instead" : ""));
    }
    journal_.remove();
    if (!front_.prints()) {
      give_rows();
    }
  }

  Status summarise() const {
    using enum Row::Status;
    std::map<Row::Status, std::uint64_t> counts;
    std::map<std::string, std::uint64_t> with_caution;
    Message first_reason;
    std::uint64_t with_notes = 0;
    journal_.entries().for_each([&](const Entry& entry) {
      ++counts[entry.row.status];
      for (const std::string& caution : entry.row.cautions) {
        ++with_caution[caution];
      }
      with_notes += entry.row.notes.empty() ? 0 : 1;
      if (first_reason.empty() && !entry.row.reason.empty()) {
        first_reason = format_message(" At {}: {}", plan_.variations().label_at(entry.point),
                                      plan_.as_first_said(entry.row.reason));
      }
    });
    std::vector<std::string> parts;
    for (const Row::Status status : {fail, inconclusive, no_answer, ok, pass, refused}) {
      if (counts.contains(status)) {
        parts.push_back(grouped(counts[status]) + " " + name_of(status));
      }
    }
    if (destination_.format() != "table" || counts.contains(refused)) {
      front_.note(format_message(
          "{}: {}{}.{}", counted(journal_.size(), "point"), joined(parts, ", "),
          with_notes > 0 ? fmt::format("; {} with notes", grouped(with_notes)) : "", first_reason));
    }
    for (const auto& [caution, count] : with_caution) {
      if (destination_.format() != "table" || journal_.size() > most_rows_shown) {
        front_.note(fmt::format("Caution at {}: {}.", counted(count, "point"), caution));
      }
    }
    if (counts.contains(fail)) {
      return Status::failed;
    }
    if (counts.contains(inconclusive) || counts.contains(no_answer)) {
      return Status::no_answer;
    }
    return counts.size() == 1 && counts.contains(refused) && !settings_.has("shard")
               ? Status::bad_input
               : Status::done;
  }

  void write_sensitivity() const {
    const Views ranking = sensitivity_views(points_with_rows(plan_, journal_.entries()),
                                            invocation_, plan_.scenario());
    if (!front_.prints()) {
      front_.take(with_sensitivity(kept_, ranking));
    }
    sensitivity_.write(ranking);
  }

  const Invocation& invocation_;
  const Settings& settings_;
  const SweepPlan& plan_;
  Front& front_;
  Destination destination_;
  Destination sensitivity_;
  std::filesystem::path journal_path_;
  Journal journal_;
  /// What a front that does not print was given.
  Views kept_;
};

Status run_sweep(const Invocation& invocation, Front& front) {
  const Settings& settings = invocation.settings;
  const bool keeps_results = format_of(settings, sweep_formats(settings)) == "json" ||
                             (!front.prints() && settings.text("output", "-") == "-");
  const SweepPlan& plan = front.keep(SweepPlan(invocation, keeps_results));
  const std::size_t threads = settings.size("threads", 0, 1 << 16).value_or(0);
  if (!settings.flag("mpi")) {
    return Sweep(invocation, plan, front).run(nullptr, threads);
  }
  Cluster cluster(plan, front.open_transport());
  if (cluster.is_first()) {
    return Sweep(invocation, plan, front).run(&cluster, threads);
  }
  cluster.help(threads);
  return Status::done;
}

}  // namespace

Verb sweep_verb() {
  using enum OptionType;
  const OptionGroup own{
      "The sweep",
      {{"run", text, "VERB", by::sweep,
        "What to run at each point, that is, each combination of values: solve (the default), "
        "simulate or verify"},
       incidental({"resume", flag, "", by::sweep,
                   "Go on with an interrupted sweep: run only the points that the file of " +
                       Remedy{"output"} + " or its journal lacks"}),
       {.name = "shard",
        .type = text,
        .placeholder = "I/N",
        .used = by::sweep,
        .help = "Split the sweep into N shards and run the I-th: every N-th point, from point I",
        .incidental = true,
        .joint = "/"},
       {.name = "join",
        .type = path,
        .placeholder = "FILE",
        .used = by::sweep,
        .help = "Merge in the output file of a shard. Repeat the option for each shard",
        .repeatable = true,
        .incidental = true},
       incidental({"mpi", flag, "", by::sweep, "Share the points among the processes of mpirun"}),
       incidental({"sensitivity", path, "FILE", by::sweep,
                   "Write a table of how strongly each varied option affects " + Remedy{"metric"} +
                       "; - is standard output"})}};
  return {"sweep",
          by::sweep,
          "Run solve, simulate or verify for every combination of some values",
          "cachechain sweep --caches 2 --vary policy=lru,random --vary delivery=0.1:1:0.1 --plot "
          "miss.svg",
          {varying_options(), own, plot_options(), verdict_options(), solving_options(),
           simulating_options(), simulated_trace_options(),
           general_options("table, csv (the default in a file), json, latex, markdown")},
          run_sweep};
}

}  // namespace cachechain
