#include "src/verbs/program_simulator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <fstream>
#include <map>
#include <regex>
#include <utility>

#include "base/child_process.hpp"
#include "base/read_double.hpp"
#include "base/text.hpp"
#include "validation/audit/scenarios.hpp"

namespace cachechain {
namespace {

// Without an exponent, which a careless parser would misread.
std::string plain_decimal(double value) {
  return value >= 1 && value == std::floor(value) ? fmt::format("{:.0f}", value)
                                                  : fmt::format("{}", value);
}

std::map<std::string, std::string> placeholder_values(const AuditRun& run, bool with_popularity) {
  const CacheSystem& system = run.system;
  const Delays delays = system.delays().value_or(Delays());
  std::vector<std::string> probabilities;
  for (Content i = 0; i < system.contents() && with_popularity; ++i) {
    probabilities.push_back(fmt::format("{:.15g}", system.popularity()[i]));
  }
  return {
      {"contents", std::to_string(system.contents())},
      {"caches", std::to_string(system.caches().size())},
      {"capacity",
       per_cache(system, [](const Cache& cache) { return std::to_string(cache.capacity); })},
      {"policy",
       per_cache(system, [](const Cache& cache) { return std::string(name_of(cache.policy)); })},
      {"delivery",
       per_cache(system, [](const Cache& cache) { return plain_decimal(cache.delivery.value()); })},
      {"loss", per_cache(system,
                         [](const Cache& cache) {
                           return plain_decimal(cache.delivery.complement().value());
                         })},
      {"popularity", joined(probabilities, ",")},
      {"requests", std::to_string(run.requests)},
      {"seed", std::to_string(run.seed)},
      {"lambda", plain_decimal(delays.request_rate.value())},
      {"mu", plain_decimal(delays.channel.rate.value())},
      {"theta", plain_decimal(delays.origin.rate.value())},
      {"alpha", plain_decimal(delays.timeout.rate.value())},
      {"gamma", plain_decimal(delays.fallback.rate.value())}};
}

std::string substituted(std::string word, const std::map<std::string, std::string>& values) {
  for (std::size_t open = word.find('{'); open != std::string::npos; open = word.find('{', open)) {
    const std::size_t close = word.find('}', open);
    const auto found = close == std::string::npos
                           ? values.end()
                           : values.find(word.substr(open + 1, close - open - 1));
    if (found != values.end()) {
      word.replace(open, close - open + 1, found->second);
    }
    open += found != values.end() ? found->second.size() : 1;
  }
  return word;
}

bool is_word_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
}

void check_placeholders(const Program& program, const std::vector<std::string>& names,
                        const std::string& what) {
  for (const std::string& word : program.words) {
    const std::string name = word.size() > 2 ? word.substr(word.rfind('=') + 1) : "";
    if (name.starts_with('{') && name.ends_with('}') &&
        std::all_of(name.begin() + 1, name.end() - 1, is_word_character) && name.size() > 2) {
      const std::string inner = name.substr(1, name.size() - 2);
      if (names[choose(what, inner, names)] != inner) {
        throw BadInput("write the placeholder " + name + " in lower case");
      }
    }
  }
}

std::vector<std::string> words_with(const Program& program,
                                    const std::map<std::string, std::string>& values) {
  std::vector<std::string> words = program.words;
  std::ranges::transform(words, words.begin(),
                         [&](const std::string& word) { return substituted(word, values); });
  return words;
}

/// A file with one run's requests, which is removed when the run ends.
class RequestFile {
 public:
  RequestFile(const std::filesystem::path& folder, const std::string& bytes, TraceFormat format) {
    static std::atomic<std::uint64_t> files = 0;
    path_ = folder / trace_file_name(fmt::format("trace{}", ++files), format);
    if (!(std::ofstream(path_, std::ios::binary) << bytes << std::flush)) {
      throw NoAnswer("cannot write the trace " + path_.string());
    }
  }
  ~RequestFile() {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
  }
  RequestFile(const RequestFile&) = delete;
  RequestFile& operator=(const RequestFile&) = delete;

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// Reads a stream's 1 or 0 for each request, with any white space between them.
std::vector<std::uint8_t> answers_in(const ChildOutput& output, std::size_t requests,
                                     const std::vector<std::string>& words) {
  const std::string_view text = output.out;
  std::vector<std::uint8_t> hits;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool stands_alone =
        at == 0 || std::isspace(static_cast<unsigned char>(text[at - 1])) != 0;
    if (stands_alone && (text[at] == '0' || text[at] == '1')) {
      hits.push_back(text[at] - '0');
    } else if (std::isspace(static_cast<unsigned char>(text[at])) == 0) {
      const std::size_t start = text.rfind('\n', at) + 1;
      complain_of(words,
                  fmt::format("printed {} in line {}, where 1 or 0 was expected",
                              in_quotes(text.substr(start, text.find('\n', at) - start)),
                              std::count(text.begin(), text.begin() + at, '\n') + 1),
                  {.err = output.err});
    }
  }
  if (hits.size() != requests) {
    complain_of(
        words,
        fmt::format("gave {} to {}", counted(hits.size(), "answer"), counted(requests, "request")),
        {.err = output.err});
  }
  return hits;
}

// Line by line, and only the end of a long one, because std::regex recurses for each character.
std::optional<Reading> captured_in(std::string_view text, const std::regex& pattern) {
  const std::vector<std::string> lines = split(text, '\n');
  for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
    std::smatch last;
    const auto from = line->end() - std::min<std::size_t>(line->size(), 2000);
    std::for_each(std::sregex_iterator(from, line->end(), pattern), {},
                  [&](const std::smatch& match) { last = match; });
    if (!last.empty()) {
      return last_number_in(last.str(last.size() > 1 ? 1 : 0));
    }
  }
  return std::nullopt;
}

std::optional<std::regex> compiled(const std::optional<std::string>& pattern) {
  try {
    return pattern ? std::optional<std::regex>(*pattern) : std::nullopt;
  } catch (const std::regex_error& problem) {
    throw BadInput(format_message("{}: {} is not a regular expression: {}",
                                  Message::Culprit{"pattern"}, in_quotes(*pattern),
                                  problem.what()));
  }
}

/// The number that starts `text`, and its length.
std::pair<Reading, std::size_t> leading_number(std::string_view text) {
  double value = 0;
  const auto [end, problem] = read_double(text, value);
  const std::string_view written = text.substr(0, std::max<std::size_t>(end - text.data(), 1));
  const std::size_t mark = std::min(written.find_first_of("eE"), written.size());
  const std::size_t point = std::min(written.find('.'), mark - 1);
  const double exponent = mark < written.size()
                              ? std::strtod(std::string(written.substr(mark + 1)).c_str(), nullptr)
                              : 0;
  const double scale = trimmed(text.substr(written.size(), 2)).starts_with('%') ? 100 : 1;
  return {{problem == std::errc() ? value / scale : std::nan(""),
           std::pow(10, exponent - (mark - point - 1.0)) / scale},
          written.size()};
}

}  // namespace

bool Program::has(const std::string& placeholder) const {
  return std::ranges::any_of(words, [&](const std::string& word) {
    return word.find("{" + placeholder + "}") != std::string::npos;
  });
}

std::optional<Reading> last_number_in(std::string_view text) {
  std::optional<Reading> last;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t digits =
        at + (text[at] == '-' && (at == 0 || !is_word_character(text[at - 1])) ? 1 : 0);
    const std::size_t first = digits + (text.substr(digits).starts_with('.') ? 1 : 0);
    if (first < text.size() && text[first] >= '0' && text[first] <= '9') {
      const auto [reading, length] = leading_number(text.substr(at));
      last = reading;
      at += length;
      continue;
    }
    // Digits inside a word, as in cache_hit_1, are no number.
    const std::size_t end =
        std::find_if_not(text.begin() + at, text.end(), is_word_character) - text.begin();
    if (const std::string word = end - at <= 8 ? lower_case(text.substr(at, end - at)) : "";
        word == "nan" || word == "inf" || word == "infinity") {
      last.reset();
    }
    at = std::max(end, at + 1);
  }
  return last && std::isfinite(last->value) ? last : std::nullopt;
}

TraceFormat written_format_named(const std::string& name) {
  const TraceFormat format = trace_format_named(name);
  if (format > TraceFormat::oracle_general) {
    throw BadInput("an audit writes its traces as text, csv or oracleGeneral");
  }
  return format;
}

std::string trace_bytes(std::span<const std::uint64_t> ids, TraceFormat format) {
  std::string bytes = format == TraceFormat::csv ? "time,id,size\n" : "";
  if (format != TraceFormat::oracle_general) {
    for (std::size_t at = 0; at < ids.size(); ++at) {
      bytes += format == TraceFormat::csv ? fmt::format("{},{},1", at, ids[at])
                                          : fmt::format_int(ids[at]).str();
      bytes += '\n';
    }
    return bytes;
  }
  const auto put = [&](std::uint64_t value, int width) {
    for (int i = 0; i < width; ++i) {
      bytes += static_cast<char>(value >> (8 * i));
    }
  };
  std::vector<std::int64_t> next(ids.size());
  std::vector<std::int64_t> coming(std::ranges::max(ids) + 1, -1);
  for (auto at = std::ssize(ids); at-- > 0;) {
    next[at] = std::exchange(coming[ids[at]], at + 1);
  }
  for (std::size_t at = 0; at < ids.size(); ++at) {
    put(at, 4);
    put(ids[at], 8);
    put(1, 4);
    put(next[at], 8);
  }
  return bytes;
}

std::string line_of(const StreamEvent& event) {
  return fmt::format("{} {} {} {}", event.time, stream_word_for(event.operation), event.id,
                     event.size);
}

std::string stream_text(std::span<const StreamEvent> events) {
  std::string text;
  for (const StreamEvent& event : events) {
    text += line_of(event) + "\n";
  }
  return text;
}

std::string trace_file_name(const std::string& stem, TraceFormat format) {
  constexpr std::array endings{".txt", ".txt", ".csv", ".oracleGeneral.bin"};
  return stem + endings.at(static_cast<std::size_t>(format));
}

Simulator simulator_for(const Program& program, const std::filesystem::path& folder) {
  check_placeholders(program,
                     {"contents", "capacity", "caches", "delivery", "loss", "popularity", "policy",
                      "requests", "seed", "trace", "lambda", "mu", "theta", "alpha", "gamma"},
                     "placeholder");
  return [program, folder, pattern = compiled(program.pattern)](const AuditRun& run) {
    std::map<std::string, std::string> values = placeholder_values(run, program.has("popularity"));
    std::optional<RequestFile> trace;
    if (!run.trace.empty()) {
      values["trace"] =
          trace
              .emplace(folder, trace_bytes(dense_ids(run.trace), program.trace_format),
                       program.trace_format)
              .path()
              .string();
    }
    const std::vector<std::string> words = words_with(program, values);
    const ChildOutput output = run_child(words, program.time_limit);
    const std::optional<Reading> reading =
        pattern ? captured_in(output.err + "\n" + output.out, *pattern)
                : last_number_in(output.out);
    if (!reading) {
      complain_of(words,
                  pattern ? "printed no number that " + Remedy{"pattern"} + " captures"
                          : "printed no number, or its last number was not finite",
                  output);
    }
    return *reading;
  };
}

ServeStream stream_server_for(const Program& program, const CacheAuditOptions& claim,
                              const std::filesystem::path& folder) {
  check_placeholders(program, {"capacity", "policy", "requests", "seed", "ttl", "idle"},
                     "placeholder for a stream");
  if (!claim.policy && program.has("policy")) {
    throw BadInput("with " + Remedy{"policy", "any"} + " there is no {policy} to tell the program");
  }
  std::map<std::string, std::string> fixed{
      {"policy", claim.policy ? std::string(name_of(*claim.policy)) : ""}};
  for (const auto& [name, timer] :
       {std::pair{"ttl", claim.features.ttl}, {"idle", claim.features.idle}}) {
    if (timer) {
      fixed[name] = std::to_string(*timer);
    } else if (program.has(name)) {
      throw BadInput(format_message("give the value for {} with {}", fmt::format("{{{}}}", name),
                                    Remedy{name}));
    }
  }
  return [program, fixed, folder](const StreamRun& run) {
    const RequestFile input(
        folder,
        run.events.empty() ? trace_bytes(run.ids, TraceFormat::text) : stream_text(run.events),
        TraceFormat::text);
    const std::size_t reads = run.events.empty() ? run.ids.size()
                                                 : std::ranges::count(run.events, Operation::read,
                                                                      &StreamEvent::operation);
    std::map<std::string, std::string> values = fixed;
    values.insert({{"capacity", std::to_string(run.capacity)},
                   {"requests", std::to_string(run.ids.size())},
                   {"seed", std::to_string(run.seed)}});
    const std::vector<std::string> words = words_with(program, values);
    return answers_in(run_child(words, program.time_limit, input.path()), reads, words);
  };
}

}  // namespace cachechain
