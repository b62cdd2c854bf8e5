#include <fmt/format.h>

#include <map>
#include <set>

#include "base/parallel.hpp"
#include "base/task.hpp"
#include "formats/output/cautions.hpp"
#include "formats/output/output_file.hpp"
#include "formats/output/wording.hpp"
#include "src/plots/result_plots.hpp"
#include "src/sweep/cluster.hpp"
#include "src/sweep/row.hpp"
#include "src/sweep/sensitivity.hpp"
#include "src/sweep/sweep_file.hpp"
#include "study/destination.hpp"
#include "study/options/common_options.hpp"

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
  return {own, front};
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
      throw BadInput(
          journal_path_.string() +
          " holds the rows of an unfinished sweep; add --resume to go on with it, or remove it");
    }
  }

  Status run(Cluster* cluster, std::size_t threads) {
    std::optional<Points> points = points_to_analyse();
    take_finished_rows();
    front_.note(plan_.variations().notes());
    compute(cluster, threads);
    front_.note(settings_.files().notes());
    write_rows();
    const Status status = summarise();
    if (points) {
      analyse(*points);
    }
    return status;
  }

 private:
  std::filesystem::path checked_journal_path() const {
    check_plot_file(settings_);
    const std::filesystem::path& output = destination_.file();
    if (output.empty() && settings_.flag("resume")) {
      throw BadInput("--resume needs the --output of the sweep that it goes on with");
    }
    return output.empty() || is_stream(output) ? "" : output.string() + ".journal";
  }

  /// Without their rows. Refuses a plot that cannot be drawn, before any work is spent on it.
  std::optional<Points> points_to_analyse() const {
    if (!settings_.has("plot") && !settings_.has("sensitivity")) {
      return std::nullopt;
    }
    Points points = points_of(plan_.variations(), plan_.first_point(), plan_.shards());
    if (settings_.has("plot") && !points.points.empty()) {
      check_plot_layout(points, settings_);
    }
    return points;
  }

  void take_finished_rows() {
    if (settings_.flag("resume") && journal_.size() == 0 && !journal_path_.empty() &&
        exists(destination_.file())) {
      read_sweep(destination_.file(), plan_, journal_);
    }
    for (const std::string& file : settings_.all("join")) {
      read_sweep(settings_.file_of("join").parent_path() / file, plan_, journal_);
    }
    if (settings_.has("join") && journal_.size() < plan_.shard_size() &&
        !settings_.flag("resume")) {
      journal_.remove();
      throw BadInput(
          fmt::format("the files to join have {} of the {}; name every shard, or add {}--resume to "
                      "do the rest here",
                      grouped(journal_.size()), counted(plan_.shard_size(), "point"),
                      destination_.file().empty() ? "--output and " : ""));
    }
    if (settings_.flag("resume")) {
      front_.note(fmt::format("Resuming with {} of {} done.", grouped(journal_.size()),
                              counted(plan_.shard_size(), "point")));
    }
  }

  std::string what_is_kept() const {
    return journal_path_.empty() || !journal_.has_entries()
               ? ""
               : fmt::format("; {} finished rows are in {}, and --resume goes on from there",
                             grouped(journal_.size()), journal_path_.string());
  }

  static void do_points(Dispatcher& dispatcher, Cluster* cluster, std::size_t threads,
                        std::uint64_t points) {
    if (cluster != nullptr) {
      cluster->lead(dispatcher, threads);
    } else if (const std::size_t workers = thread_count(threads); points >= 2 * workers) {
      parallel_for(workers, workers,
                   [&](std::size_t /*worker*/) { dispatcher.work(1, 1.0 / workers); });
    }
    dispatcher.catch_up(threads);
  }

  void compute(Cluster* cluster, std::size_t threads) {
    const std::shared_ptr<void> guard = front_.guard();
    const std::uint64_t points = plan_.shard_size() - journal_.size();
    Task task(counted(points, "point"), points);
    Dispatcher dispatcher(plan_, journal_, task);
    do_points(dispatcher, cluster, threads, points);
    if (journal_.size() == plan_.shard_size()) {
      return;
    }
    const std::exception_ptr stop = is_stopping() ? this_call().watch->cause_of_stop() : nullptr;
    const InCall unwatched({});
    if (journal_path_.empty()) {
      print_rows();
    }
    for (const Json& entry : dispatcher.unsaved()) {
      front_.note("This row could not be saved: " + json_line(entry));
    }
    if (!stop || !dispatcher.failure().empty()) {
      throw NoAnswer(dispatcher.failure() + what_is_kept());
    }
    try {
      std::rethrow_exception(stop);
    } catch (const Stopped& cause) {
      throw Stopped(cause.what() + what_is_kept());
    }
  }

  void print_rows() {
    write_sweep(plan_, journal_, destination_.format(),
                [&](std::string_view text) { front_.print(text); });
  }

  void write_rows() {
    if (destination_.file().empty()) {
      print_rows();
      return;
    }
    try {
      OutputFile file(destination_.file());
      write_sweep(plan_, journal_, destination_.format(),
                  [&](std::string_view text) { file.write(text); });
      file.commit();
    } catch (const std::exception& problem) {
      if (journal_path_.empty()) {
        print_rows();
      }
      throw NoAnswer(problem.what() + (journal_path_.empty()
                                           ? "; the rows went to standard output instead"
                                           : what_is_kept()));
    }
    journal_.remove();
  }

  Status summarise() const {
    std::map<std::string, std::uint64_t> counts;
    std::map<std::string, std::uint64_t> with_caution;
    std::string first_reason;
    std::uint64_t with_notes = 0;
    journal_.for_each([&](std::uint64_t point, const Json& entry) {
      const Json& row = entry["row"];
      ++counts[row["status"]];
      for (const std::string& caution : cautions_in(row)) {
        ++with_caution[caution];
      }
      with_notes += row.contains("notes") ? 1 : 0;
      if (first_reason.empty() && row.contains("reason")) {
        first_reason = fmt::format(" At {}: {}", plan_.variations().label_at(point),
                                   row["reason"].get<std::string>());
      }
    });
    std::vector<std::string> parts;
    parts.reserve(counts.size());
    for (const auto& [status, count] : counts) {
      parts.push_back(grouped(count) + " " + status);
    }
    if (destination_.format() != "table" || counts.contains("refused")) {
      front_.note(fmt::format(
          "{}: {}{}.{}", counted(journal_.size(), "point"), joined(parts, ", "),
          with_notes > 0 ? fmt::format("; {} with notes", grouped(with_notes)) : "", first_reason));
    }
    for (const auto& [caution, count] : with_caution) {
      if (destination_.format() != "table" || journal_.size() > most_rows_shown) {
        front_.note(fmt::format("Caution at {}: {}.", counted(count, "point"), caution));
      }
    }
    if (counts.contains("fail")) {
      return Status::failed;
    }
    if (counts.contains("inconclusive") || counts.contains("no answer")) {
      return Status::no_answer;
    }
    return counts.size() == 1 && counts.contains("refused") && !settings_.has("shard")
               ? Status::bad_input
               : Status::done;
  }

  void analyse(Points& points) const {
    std::set<std::string> cautions;
    journal_.for_each([&](std::uint64_t point, const Json& entry) {
      points.points[point / plan_.shards()].row = entry["row"];
      std::ranges::copy(cautions_in(entry["row"]), std::inserter(cautions, cautions.end()));
    });
    if (settings_.has("sensitivity")) {
      const Table table =
          with_cautions(sensitivity_of(points, invocation_), {cautions.begin(), cautions.end()});
      sensitivity_.show(
          {.document =
               [&] {
                 Document document;
                 document.add(grid_of(table));
                 document.say(
                     "The rank correlation is Spearman's, over all points. The elasticity is the "
                     "metric's relative change per relative change of the option, at the base "
                     "point; it is blank where the base is 0 or inf.");
                 return document;
               },
           .json = [&] { return result_json(plan_.scenario(), {{"sensitivity", json_of(table)}}); },
           .table = [&] { return Table(table); }});
    }
    if (settings_.has("plot")) {
      save_plot(plot_of_points(points, settings_), settings_, front_);
    }
  }

  const Invocation& invocation_;
  const Settings& settings_;
  const SweepPlan& plan_;
  Front& front_;
  Destination destination_;
  Destination sensitivity_;
  std::filesystem::path journal_path_;
  Journal journal_;
};

Status run_sweep(const Invocation& invocation, Front& front) {
  const Settings& settings = invocation.settings;
  const SweepPlan plan(invocation, format_of(settings, sweep_formats(settings)) == "json");
  const std::size_t threads = settings.count("threads", 0, 1 << 16).value_or(0);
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
  const OptionGroup own{"The sweep",
                        {{"run", "VERB", "solve (the default), simulate or verify"},
                         {"resume", "", "Do only the points that --output or its journal lacks"},
                         {"shard", "I/N", "Do only every N-th point, from the I-th"},
                         {.name = "join",
                          .value = "FILE",
                          .help = "Take the rows of this shard's output. Repeat it for each",
                          .repeatable = true},
                         {"mpi", "", "Share the points among the processes of mpirun"},
                         {"sensitivity", "FILE",
                          "Write which option matters most for --metric; - is standard output"}}};
  return {"sweep",
          "solve, simulate or verify over a grid of options",
          "cachechain sweep --caches 2 --vary policy=lru,random --vary delivery=0.1:1:0.1 --plot "
          "miss.svg",
          {varying_options(), own, plot_options(), verdict_options(), solving_options(),
           simulating_options(),
           general_options("table, csv (the default in a file), json, latex, markdown")},
          run_sweep};
}

}  // namespace cachechain
