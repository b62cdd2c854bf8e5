#include "formats/output/json.hpp"

#include <cmath>
#include <iomanip>
#include <ostream>

#include "base/overloaded.hpp"
#include "base/task.hpp"
#include "formats/output/cautions.hpp"

namespace cachechain {
namespace {

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

/// Collects what is written to a stream, and lets that be watched and stopped. Writing a large
/// result can go on for many seconds.
class PacedText : public std::streambuf {
 public:
  explicit PacedText(std::string& text) : text_(text) {}

 protected:
  int_type overflow(int_type c) override {
    text_ += traits_type::to_char_type(c);
    return c;
  }
  std::streamsize xsputn(const char* first, std::streamsize length) override {
    text_.append(first, length);
    pace_.step(length);
    return length;
  }

 private:
  std::string& text_;
  Task task_{"writing JSON, in bytes", 0};
  Pace pace_;
};

Json json_of_value(const Value& value) {
  Json json{{"value", value.value}, {"error", or_null(value.error)}};
  if (!value.fraction.empty()) {
    json["fraction"] = value.fraction;
  }
  return json;
}

Json json_of_metrics(const Named<Value>& metrics) {
  Json json = Json::object();
  for (const Value& metric : metrics) {
    json[metric.name] = json_of_value(metric);
  }
  return json;
}

void add_details(const Named<Table>& tables, const std::vector<std::string>& notes, Json& json) {
  for (const Table& table : tables) {
    json[table.name] = nullptr;
  }
  json["notes"] = notes;
  for (const Table& table : tables) {
    json[table.name] = json_of(table);
  }
}

void add_trace_gap(const std::optional<TraceGap>& gap, Json& json) {
  if (gap) {
    json["measured_error"] = or_null(gap->largest);
    if (gap->of_bytes) {
      json["measured_byte_error"] = *gap->of_bytes;
    }
    json["describes_trace"] = gap->largest ? Json(!gap->is_large) : Json();
    json["trace_gap"] = gap->text;
  }
}

Json labels_at(const ChainReport& chain, const std::vector<std::size_t>& states) {
  Json labels = Json::array();
  for (const std::size_t state : states) {
    labels.push_back(chain.labels[state]);
  }
  return labels;
}

void add_entries(const std::string& name, const std::vector<ChainReport::Entry>& entries,
                 Json& json) {
  for (const ChainReport::Entry& entry : entries) {
    json[name].push_back(entry.value);
    if (!entry.fraction.empty()) {
      json[name + "_fractions"].push_back(entry.fraction);
    }
  }
}

Json json_of_hitting(const ChainReport& chain) {
  const ChainReport::Hitting& hitting = *chain.hitting;
  Json json{{"states", labels_at(chain, hitting.targets)}};
  add_entries("probability", hitting.probability, json);
  json["probability_error"] = hitting.probability_error;
  const bool has_fractions = json.contains("probability_fractions");
  for (const auto& [time, fraction] : hitting.time) {
    json["time"].push_back(std::isinf(time) ? Json() : Json(time));
    if (has_fractions) {
      json["time_fractions"].push_back(std::isinf(time) ? Json() : Json(fraction));
    }
  }
  json["time_relative_error"] = hitting.time_relative_error;
  return json;
}

Json json_of_transitions(const std::vector<ChainReport::Transition>& transitions) {
  Json json = Json::array();
  const Task task("writing transitions", transitions.size());
  Pace pace;
  for (const auto& [from, to, weight] : transitions) {
    pace.step();
    json.push_back({{"from", from}, {"to", to}, {"value", weight.value}});
    if (!weight.fraction.empty()) {
      json.back()["fraction"] = weight.fraction;
    }
  }
  return json;
}

}  // namespace

Json with_notes(Json body, const Notes& notes) {
  Json all = texts_of(notes);
  for (const Json& note : body.value("notes", Json::array())) {
    all.push_back(note);
  }
  body["notes"] = std::move(all);
  return body;
}

std::string json_text(const Json& json) {
  // Reserves room for a long list of weights first, since a growing string needs twice the memory.
  const Json::json_pointer weights("/scenario/popularity");
  std::string text;
  if (json.contains(weights) && json[weights].is_string()) {
    text.reserve(json[weights].get_ref<const std::string&>().size() + (1 << 16));
  }
  try {
    PacedText buffer(text);
    std::ostream stream(&buffer);
    // Otherwise the stream would swallow the exception that stops the work.
    stream.exceptions(std::ios::badbit);
    stream << std::setw(2) << json;
  } catch (const Json::type_error&) {
    // Some text is not UTF-8, and only dump() can replace its bad bytes.
    text = json.dump(2, ' ', false, Json::error_handler_t::replace);
  }
  text += '\n';
  return text;
}

std::string json_line(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json json_of(const Table::Cell& cell) {
  return std::visit(Overloaded{[](std::monostate) { return Json(); },
                               [](const auto& value) { return Json(value); }},
                    cell);
}

Json json_of(const Table& table) {
  Json rows = Json::array();
  const Task task("writing rows", table.rows.size());
  Pace pace;
  for (const auto& row : table.rows) {
    pace.step();
    Json& object = rows.emplace_back(Json::object());
    for (std::size_t c = 0; c < row.size(); ++c) {
      object[table.columns[c]] = json_of(row[c]);
    }
  }
  return rows;
}

Json json_of(const Solution& solution) {
  Json json{{"method", solution.method},
            {"exact", solution.exact},
            {"states", or_null(solution.states)},
            {"depends_on_start", or_null(solution.depends_on_start)},
            {"metrics", json_of_metrics(solution.metrics)}};
  for (const ClosedClass& closed : solution.classes) {
    Json entry{{"size", closed.size}, {"period", closed.period}, {"states", closed.states}};
    if (closed.probability) {
      entry["probability"] = json_of_value(*closed.probability);
    } else {
      entry["starts"] = closed.starts;
    }
    entry["metrics"] = json_of_metrics(closed.metrics);
    json["classes"].push_back(std::move(entry));
  }
  if (solution.merged_contents) {
    json["merged_contents"] = true;
  }
  if (solution.merged_mirrors) {
    json["merged_mirrors"] = true;
  }
  if (!solution.exact) {
    json["measured_error"] = or_null(solution.measured_error);
  }
  add_trace_gap(solution.trace_gap, json);
  if (solution.trace_gap && !solution.exact) {
    const auto own = solution.measured_errors.find("user_miss");
    json["approximation_error"] =
        own != solution.measured_errors.end() ? Json(own->second) : Json();
  }
  for (const auto& [cache, list, length, time] : solution.characteristic_times) {
    json["characteristic_times"].push_back({{"cache", cache},
                                            {"list", list},
                                            {"length", length},
                                            {"time", std::isinf(time) ? Json() : Json(time)}});
  }
  if (solution.asymptotic_variance) {
    json["asymptotic_variance"] = *solution.asymptotic_variance;
  }
  json["cautions"] = cautions_of(solution);
  add_details(solution.tables, solution.notes, json);
  return json;
}

Json json_of(const Interval& interval) {
  return {{"value", interval.value},
          {"standard_error", interval.standard_error},
          {"low", interval.low},
          {"high", interval.high}};
}

Json json_of(const Estimate& estimate) {
  Json json{{"engine", estimate.engine},
            {"seed", estimate.seed},
            {"requests", estimate.requests},
            {"warmup", estimate.warmup},
            {"replications", estimate.replications},
            {"confidence", estimate.confidence},
            {"metrics", Json::object()}};
  for (const Interval& metric : estimate.metrics) {
    json["metrics"][metric.name] = json_of(metric);
  }
  for (const Count& count : estimate.counts) {
    json["counts"][count.name] = count.value;
  }
  add_trace_gap(estimate.trace_gap, json);
  json["cautions"] = cautions_of(estimate);
  add_details(estimate.tables, estimate.notes, json);
  return json;
}

Json json_of(const Check& check) {
  Json json{{"engine", check.engine}, {"metric", check.metric}};
  if (!check.variant.empty()) {
    json["variant"] = check.variant;
  }
  if (!check.runs.empty()) {
    json["runs"] = check.runs;
  }
  json.update({{"exact", check.exact},
               {"value", check.value},
               {"standard_error", check.standard_error},
               {"test", check.test},
               {"p_value", check.p_value},
               {"detectable", or_null(check.detectable)},
               {"pass", check.pass}});
  if (!check.against.empty()) {
    json["against"] = {{"engine", check.against}, {"value", check.exact}};
    json["exact"] = nullptr;
  }
  return json;
}

Json json_of(const Verification& verification) {
  Json json{{"verdict", name_of(verification.verdict)},
            {"reason", verification.reason},
            {"direct", verification.direct},
            {"detectable", verification.detectable},
            {"checks", Json::array()}};
  for (const Check& check : verification.checks) {
    json["checks"].push_back(json_of(check));
  }
  add_trace_gap(trace_gap_in(verification), json);
  if (verification.approximation) {
    json["approximation"] = json_of(*verification.approximation);
  }
  for (const auto& [variant, exact, estimates] : verification.parts) {
    Json part{{"solution", exact ? json_of(*exact) : Json()}};
    for (const Estimate& estimate : estimates) {
      part["estimates"].push_back(json_of(estimate));
    }
    if (variant.empty()) {
      json.update(part);
    } else {
      part["variant"] = variant;
      json["variants"].push_back(std::move(part));
    }
  }
  return json;
}

Json json_of(const ChainReport& chain) {
  Json json{{"states", chain.labels.size()},
            {"continuous", chain.continuous},
            {"labels", chain.labels},
            {"irreducible", chain.irreducible()},
            {"transient", labels_at(chain, chain.transient)}};
  if (chain.merged_mirrors) {
    json["merged_mirrors"] = true;
  }
  add_entries("limit", chain.limit, json);
  if (!chain.limit.empty()) {
    json["limit_error"] = chain.limit_error;
  }
  add_entries("after", chain.after, json);
  if (!chain.after.empty()) {
    json["after_error"] = chain.after_error;
  }
  if (chain.hitting) {
    json["hitting"] = json_of_hitting(chain);
  }
  for (const ChainReport::Class& closed : chain.classes) {
    Json entry{{"states", labels_at(chain, closed.states)}, {"period", closed.period}};
    add_entries("stationary", closed.stationary, entry);
    entry["stationary_error"] = closed.stationary_error;
    entry["metrics"] = json_of_metrics(closed.metrics);
    json["classes"].push_back(std::move(entry));
  }
  json["transitions"] = nullptr;
  if (!chain.power.empty()) {
    json["power"] = nullptr;
  }
  json["notes"] = chain.notes;
  json["transitions"] = json_of_transitions(chain.transitions);
  if (!chain.power.empty()) {
    json["power"] = json_of_transitions(chain.power);
  }
  return json;
}

}  // namespace cachechain
