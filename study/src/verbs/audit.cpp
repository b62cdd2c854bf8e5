#include <fmt/format.h>

#include "base/child_process.hpp"
#include "formats/output/json.hpp"
#include "formats/output/output_file.hpp"
#include "formats/output/result_views.hpp"
#include "models/policy_facts.hpp"
#include "src/replay/replay_options.hpp"
#include "src/systems/cache_options.hpp"
#include "src/verbs/alternatives.hpp"
#include "src/verbs/audit_features.hpp"
#include "src/verbs/audit_report.hpp"
#include "src/verbs/program_simulator.hpp"
#include "study/destination.hpp"
#include "study/options/common_options.hpp"

namespace cachechain {
namespace {

// A trace carries its own catalogue and popularity, and a list of probabilities its own length.
// So those are free to vary unless the user has set them.
AuditOptions::Varied varied_by(const Program& program, const Settings& settings) {
  const bool trace = program.has("trace");
  const bool own_popularity = settings.has("popularity");
  return {.contents = program.has("contents") ||
                      (!settings.has("contents") && (trace || program.has("popularity"))),
          .popularity = program.has("popularity") || (trace && !own_popularity),
          .capacity = program.has("capacity"),
          .caches = program.has("caches"),
          .delivery = program.has("delivery") || program.has("loss"),
          .request_rate = program.has("lambda"),
          .channel_rate = program.has("mu"),
          .origin_rate = program.has("theta"),
          .timeout_rate = program.has("alpha"),
          .fallback_rate = program.has("gamma"),
          .requests = program.has("requests"),
          .seed = program.has("seed")};
}

/// The same audit under `--within`, for its checks and verdict alone. The first verdict stands
/// whatever happens to this one.
template <class Options, class Judge>
AuditWithin again_within(const Options& first, Judge judge) {
  return [&first, judge](double within) {
    Options options = first;
    options.scope.within = within;
    options.scope.diagnosis_time = 0;
    options.scope.on_failure = nullptr;
    try {
      return judge(options);
    } catch (const ProgramFailed&) {
      return Audit();
    } catch (const Refused&) {
      return Audit();
    }
  };
}

class AuditVerb {
 public:
  AuditVerb(const Invocation& invocation, Front& front)
      : invocation_(invocation),
        front_(front),
        settings_(invocation.settings),
        destination_(settings_, front),
        program_{.words = invocation.given->program,
                 .pattern = settings_.given("pattern"),
                 .trace_format = settings_.parsed("trace-format", written_format_named, "text"),
                 .time_limit = settings_.number("time-limit").value_or(Program().time_limit)},
        notes_(settings_.notes()) {
    // Only the caller names the program: a scenario file from somebody else must not.
    if (program_.words.empty() == !is_in_process() || invocation.system != &all_systems().front()) {
      throw BadInput(
          "give the program to test after --. It must be a cache, or a simulator of the system "
          "'caches', as in: audit --stream -- ./adapter {capacity}");
    }
    if (!(program_.time_limit > 0)) {
      settings_.refuse("time-limit", "give a number of seconds above 0");
    }
    if (features_.any() && !is_stream()) {
      throw BadInput(
          "sizes, writes, deletes and expiry can be tested only in a cache, not in a simulator; "
          "for a cache, add " +
          Remedy{"stream"});
    }
    if (settings_.has("keep")) {
      kept_ = settings_.path("keep");
    }
  }

  Status run() {
    Audit result = [&] {
      const std::shared_ptr<void> guard = front_.guard();
      const ChildWorkspace workspace;
      return is_stream() ? audit_of_cache(workspace.folder())
                         : audit_of_simulator(workspace.folder());
    }();
    const bool was_announced = report_ != nullptr && prints_early();
    report_of(result).complete(result, closeness_);
    front_.note(result.messages);
    const Views views = views_of(*report_);
    if (was_announced) {
      front_.take(views);
      front_.print("\n" + as_text(report_->diagnosis()));
    } else {
      destination_.show(views);
    }
    return status_of(result.verdict);
  }

 private:
  bool is_in_process() const { return invocation_.given->cache || invocation_.given->event_cache; }
  bool is_stream() const { return settings_.flag("stream") || is_in_process(); }
  bool names_no_policy() const {
    return lower_case(settings_.text("policy")) == "any" &&
           !rule_named(settings_.text("policy"), settings_.rules());
  }
  bool prints_early() const {
    return front_.prints() && destination_.format() == "table" && destination_.file().empty();
  }

  std::vector<std::size_t> given_capacities() const {
    if (!settings_.has("capacity")) {
      return {};
    }
    return settings_.list(
        "capacity",
        [](const std::string& text) -> std::size_t {
          return has_byte_unit(text) ? whole_bytes(text, 1) : parse_count(text);
        },
        "");
  }

  AuditScope scope() {
    return {.min_capacity = settings_.size("min-capacity", 1).value_or(1),
            .max_capacity = settings_.size("max-capacity", 1),
            .long_run = settings_.count("long-run"),
            .within = settings_.number("within"),
            .diagnosis_time = settings_.number("diagnosis-time"),
            .on_failure = [this](const Audit& failed) {
              const AuditReport& report = report_of(failed);
              if (prints_early()) {
                front_.print(as_text(report.findings()));
              }
            }};
  }

  Audit audit_of_simulator(const std::filesystem::path& folder) {
    if (names_no_policy()) {
      settings_.refuse("policy",
                       "to identify a policy, the audit needs the program's answer to each "
                       "request; for a cache that gives those, add " +
                           Remedy{"stream"});
    }
    const bool timed = std::ranges::any_of(std::array{"lambda", "mu", "theta", "alpha", "gamma"},
                                           [&](const char* rate) { return program_.has(rate); }) ||
                       settings_.text("reports") == "response_time" ||
                       settings_.text("reports") == "fallback";
    if (timed && !settings_.has("channel-rate")) {
      settings_.set("channel-rate", "1");
    }
    const CacheSystem system = cache_system_from(settings_, notes_);
    front_.note(notes_);
    const AuditOptions usual;
    const AuditOptions options{
        .reports =
            lower_case(settings_.text("reports", system.delays() ? "response_time" : "user_miss")),
        .varied = varied_by(program_, settings_),
        .trace = program_.has("trace"),
        .seed = settings_.count("seed").value_or(usual.seed),
        .requests = settings_.count("requests", 1),
        .replications = settings_.count("replications").value_or(usual.replications),
        .false_alarm = settings_.number("false-alarm").value_or(usual.false_alarm),
        .resolution = settings_.number("resolution").value_or(usual.resolution),
        .threads = settings_.size("threads", 0, 1 << 16).value_or(0),
        .scope = scope(),
        .sequential = !settings_.has("replications")};
    for (const std::size_t capacity : given_capacities()) {
      if (capacity > options.scope.max_capacity.value_or(capacity) ||
          (settings_.has("min-capacity") && capacity < options.scope.min_capacity)) {
        settings_.refuse("capacity",
                         format_message("this capacity is not between {} and {}",
                                        Remedy{"min-capacity"}, Remedy{"max-capacity"}));
      }
    }
    const Simulator simulator = simulator_for(program_, folder);
    const auto judge = [&](const AuditOptions& chosen) { return audit(system, simulator, chosen); };
    Audit result = judge(options);
    if (result.verdict == Verdict::fail && !options.scope.within) {
      closeness_ = closeness_of_simulator(result, options.reports, again_within(options, judge));
    }
    return result;
  }

  /// A stream has one lossless cache and requests of the audit's own.
  void dismiss_options_for_simulators() {
    const std::set<std::string> idle{"contents", "popularity",   "weight-column", "reports",
                                     "pattern",  "trace-format", "replications",  "resolution"};
    const std::set<std::string> of_stream{"policy", "capacity", "ttl", "idle"};
    const std::set<std::string> of_model{"sizes", "size-column", "invalidations", "ttl-law"};
    const OptionGroups of_system = cache_options();
    for (const std::string& name : settings_.names()) {
      if (idle.contains(name)) {
        notes_.push_back(Remedy{name} + " changes nothing in the audit of a stream.");
      } else if (of_model.contains(name)) {
        settings_.refuse(
            name, "the audit of a stream makes its own requests; to test sizes or deletes, use " +
                      Remedy{"features"});
      } else if (!of_stream.contains(name) && find_option(of_system, name) != nullptr) {
        settings_.refuse(name,
                         "a stream is served by one cache, from empty and without loss or delays");
      }
    }
    front_.note(notes_);
  }

  Audit audit_of_cache(const std::filesystem::path& folder) {
    dismiss_options_for_simulators();
    const Scenario& given = *invocation_.given;
    CacheAuditOptions options{
        .capacities = given_capacities(),
        .requests = settings_.count("requests", 1),
        .scope = scope(),
        .time_limit = program_.time_limit,
        .threads = settings_.size("threads", 0, 1 << 16).value_or(is_in_process() ? 1 : 0),
        .features = features_};
    options.policy =
        names_no_policy()
            ? std::nullopt
            : std::optional(settings_.parsed(
                  "policy", [&](const std::string& name) { return settings_.policy(name); },
                  "lru"));
    options.seed = settings_.count("seed").value_or(options.seed);
    options.false_alarm = settings_.number("false-alarm").value_or(options.false_alarm);
    if (!is_in_process() && !program_.has("capacity")) {
      if (options.capacities.size() != 1) {
        throw BadInput("put {capacity} among the program's arguments, or give one " +
                       Remedy{"capacity"} + " to say what its capacity is");
      }
      options.scope.max_capacity = options.scope.min_capacity = options.capacities.front();
    }
    const auto judge = [&](const CacheAuditOptions& chosen) {
      if (given.event_cache && (features_.any() || !given.cache)) {
        return audit_event_cache(given.event_cache, chosen);
      }
      return given.cache ? audit_cache(given.cache, chosen)
                         : audit_stream(stream_server_for(program_, chosen, folder), chosen);
    };
    Audit result = judge(options);
    if (result.verdict == Verdict::fail && options.policy && !options.scope.within &&
        !features_.any()) {
      closeness_ = closeness_of_cache(again_within(options, judge));
    }
    return result;
  }

  std::string keep(const std::string& name, std::span<const std::uint64_t> ids,
                   std::span<const StreamEvent> events) {
    try {
      kept_ = kept_.empty() ? new_private_folder() : kept_;
      std::filesystem::create_directories(kept_);
      const TraceFormat format = is_stream() ? TraceFormat::text : program_.trace_format;
      const std::filesystem::path file = kept_ / trace_file_name(name, format);
      if (features_.any()) {
        write_file(file, events.empty() ? stream_text(plain_events(ids)) : stream_text(events));
      } else {
        write_file(file, trace_bytes(ids, format));
      }
      return file.string();
    } catch (const std::exception& problem) {
      front_.note(
          fmt::format("The requests of the {} could not be kept: {}.", name, problem.what()));
      return "";
    }
  }

  AuditReport& report_of(const Audit& result) {
    if (report_ == nullptr) {
      report_ =
          &front_.keep(AuditReport(result, is_stream(), std::bind_front(&AuditVerb::keep, this)));
      front_.note(report_->crash_notes());
    }
    return *report_;
  }

  Views views_of(const AuditReport& report) const {
    Json body = with_notes(report.json(), notes_);
    if (const std::optional<Policy> identified = report.result().identified; names_no_policy()) {
      body["identified"] = identified ? Json(name_of(*identified)) : Json();
    }
    body["program"] = program_.words;
    const OptionValues scenario = given_scenario(invocation_, invocation_.settings);
    return {.document =
                [&report] {
                  Document document = report.findings();
                  document.append(report.diagnosis());
                  return document;
                },
            .json = [scenario, body] { return result_json(scenario, body); },
            .table = [&report] { return table_of(report.result().checks); }};
  }

  const Invocation& invocation_;
  Front& front_;
  Settings settings_;
  Destination destination_;
  Program program_;
  Notes notes_;
  StreamFeatures features_ = stream_features(settings_);
  /// The folder for long counterexamples and the inputs of crashes.
  std::filesystem::path kept_;
  /// Known once an audit has failed.
  std::optional<Closeness> closeness_;
  /// Owned by the front; null until there is a result.
  AuditReport* report_ = nullptr;
};

Status run_audit(const Invocation& invocation, Front& front) {
  return AuditVerb(invocation, front).run();
}

}  // namespace

Verb audit_verb() {
  using enum OptionType;
  const OptionGroup own{
      "The program to test. In its arguments, the audit fills in {contents} {popularity} "
      "{capacity} {caches} {delivery} {loss} {policy} {requests} {seed} {trace} {lambda} {mu} "
      "{theta} {alpha} {gamma}",
      {{"stream", flag, "", by::audit,
        "The program is a cache, not a simulator: it reads one id per line, and writes 1 for a hit "
        "or 0 for a miss. With " +
            Remedy{"policy", "any"} + ", the audit finds out which policy it has"},
       {"reports", text, "METRIC", by::audit,
        "The metric that the program prints: user_miss (the default), user_hit, cache_hit_K, "
        "origin_load, response_time (the default with delays) or fallback"},
       {"pattern", text, "REGEX", by::audit,
        "Take the program's answer from what this captures, instead of the last number that it "
        "prints"},
       {"trace-format", text, "NAME", by::audit,
        "The format of the file {trace}: text (the default), csv or oracleGeneral"},
       {"time-limit", real, "SECONDS", by::audit, "How long each run of the program may take (20)"},
       {"requests", integer, "N", by::audit,
        "The number of requests in a run (50000 for a simulator). If the program takes no such "
        "argument, give the number that it makes"},
       {"replications", integer, "N", by::audit,
        "Runs for each scenario (20, and more while the verdict is undecided)"},
       {"seed", integer, "N", by::audit,
        "The seed from which the program's seeds and traces are drawn (1)"}}};
  const OptionGroup scope{
      "The scope of the audit",
      {{"min-capacity", integer, "C", by::audit,
        "The smallest capacity to test, for a cache that refuses tiny ones (1)"},
       {"max-capacity", integer, "C", by::audit, "The largest capacity to test (10000)"},
       {"long-run", integer, "N", by::audit,
        "The number of requests in one long run, which looks for faults that show late (1200000); "
        "0 for none"},
       {"within", real, "SHARE", by::audit,
        "For a program that only approximates the policy: pass it if its ratios are this close to "
        "the policy's"},
       {"diagnosis-time", real, "SECONDS", by::audit,
        "How long to search for the cause of a failure (as long as the audit took, and at least "
        "1)"},
       incidental({"keep", path, "FOLDER", by::audit,
                   "Where to save long traces that show a fault, and inputs that crashed the "
                   "program (a new temporary folder)"})}};
  return {.name = "audit",
          .uses = by::audit,
          .summary = "Test your own cache or simulator, written in any language",
          .example =
              "cachechain audit --policy lru -- ./mysim {capacity} {popularity} {requests} {seed}",
          .options = {own, stream_feature_options(), scope, verdict_options(), general_options()},
          .run = run_audit,
          .usage = "[SCENARIO.toml] [options] -- PROGRAM [WORDS]",
          .takes_program = true};
}

}  // namespace cachechain
