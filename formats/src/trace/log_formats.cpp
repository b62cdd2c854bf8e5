#include "src/trace/log_formats.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "src/tables/frame_lines.hpp"
#include "src/tables/vocabulary.hpp"
#include "src/trace/cell_values.hpp"

namespace cachechain {
namespace {

using LineKind = LogLine::Kind;

/// Appends the words between blanks. A word in double quotes may hold blanks, and quotes with a
/// backslash before them. Returns false if a quotation is never closed.
bool cut_words(std::string_view text, std::vector<Cell>& words) {
  const auto is_gap = [&](std::size_t at) { return text[at] == ' ' || text[at] == '\t'; };
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (is_gap(at)) {
      continue;
    }
    const bool quoted = text[at] == '"';
    const std::size_t start = quoted ? at + 1 : at;
    for (at = start; at < text.size() && (quoted ? text[at] != '"' : !is_gap(at)); ++at) {
      if (quoted && text[at] == '\\') {
        ++at;
      }
    }
    if (quoted && at >= text.size()) {
      return false;
    }
    words.push_back({text.substr(start, at - start), quoted});
  }
  return true;
}

/// From the start of one cell to the end of another, without the brackets around them.
std::string_view inside_brackets(const Cell& first, const Cell& last) {
  return {first.text.begin() + 1, last.text.end() - 1};
}

// The Common Log Format, with any further fields:
//   192.0.2.5 - - [03/Feb/2031:04:05:00 +0000] "GET /a.html HTTP/1.1" 200 300
// Its words between blanks follow the named cells, and so keep their numbers.
const std::vector<std::string> clf_headings{"time", "method", "path", "status", "size", "client"};

LineKind cut_clf(std::string_view text, LogLine& line) {
  constexpr std::size_t words_before_date = 3;
  std::vector<Cell>& cells = line.record.cells;
  cells.resize(clf_headings.size());
  if (!cut_words(text, cells) || cells.size() < clf_headings.size() + words_before_date) {
    return LineKind::bad;
  }
  const auto date =
      std::find_if(cells.begin() + clf_headings.size() + words_before_date, cells.end(),
                   [](const Cell& cell) { return cell.text.starts_with('['); });
  const auto request = std::find_if(date, cells.end(), std::mem_fn(&Cell::quoted));
  if (cells.end() - request < 3 || request - date < 1 || request - date > 2 ||
      !request[-1].text.ends_with(']') || !integer_in(request[1].text)) {
    return LineKind::bad;
  }
  const std::string_view method = request->text.substr(0, request->text.find(' '));
  std::string_view path = request->text.substr(method.size());
  path = trimmed(path.substr(0, path.rfind(" HTTP/")));
  // Servers also log what is no request at all, such as the start of a TLS handshake.
  if (!std::ranges::all_of(method,
                           [](unsigned char c) { return std::isalpha(c) != 0 || c == '-'; })) {
    path = "";
  }
  cells[0].text = inside_brackets(*date, request[-1]);
  cells[1].text = path.empty() ? "" : method;
  cells[2].text = path;
  cells[3].text = request[1].text;
  // The format writes a dash where no bytes were sent.
  cells[4].text = request[2].text == "-" ? "0" : request[2].text;
  cells[5].text = date[-static_cast<int>(words_before_date)].text;
  return LineKind::row;
}

// Twitter's cache traces (Yang, Yue and Rashmi, OSDI 2020). A key may hold commas.
class TwitterCutter {
 public:
  LineKind operator()(std::string_view text, LogLine& line) {
    constexpr std::size_t columns = 7;
    std::vector<Cell>& cells = line.record.cells;
    cells.resize(columns);
    for (std::size_t column = columns - 1; column > 1; --column) {
      const std::size_t comma = text.rfind(',');
      if (comma == std::string_view::npos) {
        return LineKind::bad;
      }
      cells[column].text = trimmed(text.substr(comma + 1));
      text = text.substr(0, comma);
    }
    const std::size_t comma = text.find(',');
    const std::optional<std::uint64_t> key_size = integer_in(cells[2].text);
    const std::optional<std::uint64_t> value_size = integer_in(cells[3].text);
    if (comma == std::string_view::npos || !key_size || !value_size ||
        *key_size > UINT64_MAX - *value_size) {
      return LineKind::bad;
    }
    cells[0].text = trimmed(text.substr(0, comma));
    cells[1].text = text.substr(comma + 1);
    size_ = std::to_string(*key_size + *value_size);
    cells.push_back({size_});
    return LineKind::row;
  }

 private:
  std::string size_;
};

/// Which of a Redis command's arguments are keys.
enum class RedisKeys { first, none, all, every_other };

RedisKeys keys_of_command(std::string_view command) {
  constexpr Vocabulary without_keys(
      "acl auth bgrewriteaof bgsave client cluster command config dbsize debug discard echo eval "
      "eval_ro evalsha evalsha_ro exec fcall fcall_ro flushall flushdb function hello info keys "
      "lastsave latency memory module monitor multi object ping psubscribe psync publish pubsub "
      "punsubscribe quit randomkey readonly readwrite replconf replicaof reset role save scan "
      "script select slowlog spublish ssubscribe subscribe swapdb sync time unsubscribe unwatch "
      "wait watch xread xreadgroup");
  const std::string word = lower_case(command);
  if (without_keys.lists(word)) {
    return RedisKeys::none;
  }
  if (Vocabulary("mget del unlink exists touch").lists(word)) {
    return RedisKeys::all;
  }
  return Vocabulary("mset msetnx").lists(word) ? RedisKeys::every_other : RedisKeys::first;
}

// What Redis's MONITOR prints:
//   1927857900.250000 [0 127.0.0.1:5100] "GET" "user:6"
const std::vector<std::string> redis_headings{"time", "op", "key", "db"};

LineKind cut_redis_monitor(std::string_view text, LogLine& line) {
  constexpr std::size_t words_before_arguments = 4;
  if (trimmed(text) == "OK") {
    return LineKind::no_request;
  }
  std::vector<Cell>& cells = line.record.cells;
  if (!cut_words(text, cells) || cells.size() < words_before_arguments ||
      !cells[1].text.starts_with('[') || !cells[2].text.ends_with(']') || !cells[3].quoted) {
    return LineKind::bad;
  }
  const RedisKeys keys = keys_of_command(cells[3].text);
  if (keys == RedisKeys::none || cells.size() == words_before_arguments) {
    return LineKind::no_request;
  }
  if (keys != RedisKeys::first) {
    line.list_column = 2;
    for (std::size_t at = words_before_arguments; at < cells.size();
         at += keys == RedisKeys::all ? 1 : 2) {
      line.items.push_back(cells[at].text);
    }
  }
  cells = {cells[0], cells[3], cells[4], {cells[1].text.substr(1)}};
  return LineKind::row;
}

bool is_clf_line(std::string_view text) {
  LogLine line;
  return cut_clf(text, line) == LineKind::row && date_in(line.record[0]);
}

bool is_json_line(std::string_view text) {
  return text.starts_with('{') && text.ends_with('}') && trimmed(text.substr(1)).starts_with('"');
}

/// By the first lines that are no comments. The first of a log is often cut.
TraceFormat recognised_format(std::string_view content) {
  constexpr int lines_looked_at = 3;
  for (int seen = 0; seen < lines_looked_at && !content.empty();) {
    const std::string_view line = trimmed(take_line(content));
    if (line.empty() || line.starts_with('#')) {
      continue;
    }
    if (is_json_line(line)) {
      return TraceFormat::jsonl;
    }
    if (is_clf_line(line)) {
      return TraceFormat::clf;
    }
    ++seen;
  }
  return TraceFormat::automatic;
}

}  // namespace

std::optional<LogFormat> log_format_for(const Text& opening, const TraceOptions& options) {
  const bool is_open =
      options.format == TraceFormat::automatic && !options.table.separator && !options.table.header;
  switch (is_open ? recognised_format(opening.content) : options.format) {
    case TraceFormat::clf:
      return LogFormat{
          "a client, two more words, a date in brackets, a request in quotes, a status "
          "and a size",
          clf_headings, clf_headings.size(), cut_clf};
    case TraceFormat::twitter:
      return LogFormat{"a time, a key, two sizes, a client, an operation and a time to live",
                       {"time", "key", "key_size", "value_size", "client", "op", "ttl", "size"},
                       0,
                       TwitterCutter()};
    case TraceFormat::redis_monitor:
      return LogFormat{
          "a time, a database and a client in brackets, and a command in quotes", redis_headings, 0,
          cut_redis_monitor,
          format_message("the times to live in its commands are not replayed, nor is FLUSHALL. All "
                         "databases share their keys, unless {} keeps them apart.",
                         Remedy{"id-column", "db,key"})};
    case TraceFormat::jsonl:
      return json_lines_format(opening);
    default:
      return std::nullopt;
  }
}

}  // namespace cachechain
