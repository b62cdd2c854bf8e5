#include "src/replay/trace_input.hpp"

#include <cmath>
#include <numeric>

#include "base/memory_limit.hpp"
#include "base/overloaded.hpp"
#include "base/text.hpp"
#include "src/replay/replay_options.hpp"
#include "study/options/reading_options.hpp"

namespace cachechain {

namespace {

/// Only the shuffles of --independent, the shards and a sample depend on how the ids are numbered.
bool needs_numbering(const Settings& settings) {
  return settings.flag("independent") || settings.has("routing") || settings.has("sample");
}

/// The mean of some sizes, in which each counts as much as it has bytes.
class TypicalSize {
 public:
  void add(double size) {
    sizes_ += size;
    squares_ += size * size;
  }
  double value() const { return squares_ / std::max(sizes_, 1.0); }

 private:
  double sizes_ = 0;
  double squares_ = 0;
};

}  // namespace

TraceInput::TraceInput(const Invocation& invocation, bool is_read_often)
    : invocation_(invocation), is_read_often_(is_read_often) {
  const Settings& settings = invocation.settings;
  for (const Option& option : trace_reading_options().options) {
    if (is_in_memory() && option.name.ends_with("-column") && settings.is_direct(option.name)) {
      settings.refuse(option.name,
                      "ids in memory have no columns; give just the ids, one for each request, or "
                      "a whole table");
    }
  }
}

std::size_t TraceInput::pass(const Settings& settings, const Take& take) {
  const std::string key = key_of(settings);
  if (key == kept_key_) {
    Task task("replaying", kept_.size());
    for (const RequestColumns& columns : kept_) {
      take(columns.batch());
      task.advance();
    }
    return kept_distinct_;
  }
  kept_key_.clear();
  kept_.clear();
  Notes notes;
  const std::unique_ptr<TraceSource> trace = open(settings, notes);
  double room = is_read_often_ && !is_in_memory() ? memory_limit() / 4 : 0;
  for (RequestBatch batch = trace->next(); batch.size() > 0; batch = trace->next()) {
    take(batch);
    room -= memory_of(batch);
    if (room > 0) {
      kept_.emplace_back().append(batch);
    } else {
      kept_.clear();
    }
  }
  if (room > 0) {
    kept_key_ = key;
    kept_distinct_ = trace->distinct();
  }
  std::ranges::for_each(notes, [&](const Message& note) { add_once(notes_, note); });
  return trace->distinct();
}

const TraceSurvey& TraceInput::survey(const Settings& settings) {
  if (key_of(settings) == surveyed_key_) {
    return survey_;
  }
  keeps_pipes_ = true;
  survey_ = {};
  std::vector<std::uint64_t> largest;
  TypicalSize of_requests;
  survey_.distinct = pass(settings, [&](const RequestBatch& batch) {
    survey_.requests += batch.reads();
    if (!batch.sizes.empty()) {
      largest.resize(std::max(largest.size(), std::ranges::max(batch.contents) + std::size_t{1}));
    }
    for (std::size_t row = 0; row < batch.sizes.size(); ++row) {
      largest[batch.contents[row]] = std::max(largest[batch.contents[row]], batch.sizes[row].count);
      of_requests.add(batch.sizes[row].count);
    }
    for (const double time : batch.times) {
      survey_.has_whole_times &= time == std::floor(time);
      survey_.span = time;
    }
  });
  if (!largest.empty()) {
    survey_.total_size = std::accumulate(largest.begin(), largest.end(), 0.0);
    TypicalSize of_contents;
    std::ranges::for_each(largest, [&](std::uint64_t size) { of_contents.add(size); });
    survey_.typical_size = std::max(of_requests.value(), of_contents.value());
  }
  surveyed_key_ = key_of(settings);
  return survey_;
}

OptionValues::Value TraceInput::recorded(const Settings& settings) const {
  if (is_in_memory()) {
    return "<trace>";
  }
  OptionValues::Items paths;
  for (const std::filesystem::path& path : settings.paths("trace")) {
    paths.emplace_back(recorded_path(settings.files(), path));
  }
  return paths.size() == 1 ? OptionValues::Value(paths.front()) : paths;
}

std::string TraceInput::short_names(const Settings& settings) const {
  const OptionValues::Items paths = items_of(recorded(settings));
  const std::string first = Source{std::get<std::string>(paths.front())}.short_name();
  return paths.size() == 1 ? first : first + " and " + counted(paths.size() - 1, "more file");
}

void TraceInput::want_columns(bool sizes, bool times) {
  wants_sizes_ = sizes;
  wants_times_ = times;
  is_for_model_ = true;
  keeps_pipes_ = true;
}

bool TraceInput::has_sizes(const Settings& settings) const {
  return !is_in_memory() && options_of(settings).sizes.is_used();
}

TraceOptions TraceInput::options_of(const Settings& settings) const {
  TraceOptions options = trace_options(settings);
  options.sizes.is_needed |= wants_sizes_;
  options.times.is_needed |= wants_times_;
  options.clock.unit_matters |= is_for_model_;
  return options;
}

std::string TraceInput::key_of(const Settings& settings) const {
  if (is_in_memory()) {
    return needs_numbering(settings) ? "numbered" : "as given";
  }
  if (!settings.has("trace")) {
    throw BadInput("name the trace file, or - for standard input");
  }
  const TraceOptions options = options_of(settings);
  std::string key =
      fmt::format("{:d}{:d}{:d}{:d}{:d}{}", options.sizes.is_used(), options.times.is_used(),
                  options.operations.is_used(), options.clock.unit_matters, options.stores_writes,
                  settings.text("trace"));
  for (const auto& [name, value] : trace_record(settings)) {
    key += '\0' + name + '=' + shown_value(value);
  }
  return key;
}

std::unique_ptr<TraceSource> TraceInput::open(const Settings& settings, Notes& notes) const {
  const auto from_files = [&](std::monostate) {
    std::vector<Source> sources;
    for (const std::filesystem::path& path : settings.paths("trace")) {
      sources.push_back(keeps_pipes_ ? settings.files().source(path)
                                     : settings.files().streamed(path));
    }
    return open_trace(std::move(sources), options_of(settings), notes);
  };
  const auto from_memory = [&](auto ids) {
    return trace_in_memory(ids, !needs_numbering(settings));
  };
  return std::visit(Overloaded{from_files, from_memory}, invocation_.given->trace);
}

}  // namespace cachechain
