#include <map>

#include "base/text.hpp"
#include "formats/output/json.hpp"
#include "src/tables/frame_lines.hpp"
#include "src/trace/log_formats.hpp"

namespace cachechain {
namespace {

/// Takes the values of one JSON object from the parser. Numbers keep their digits, so that long ids
/// stay apart and times stay exact.
class JsonValues final : public nlohmann::json_sax<Json> {
 public:
  struct Value {
    std::string key;
    std::string text;
    bool is_list = false;
    /// Of a list that holds nothing but numbers and strings.
    std::optional<std::vector<std::string>> items;
  };

  /// False unless the line is one object.
  bool parse(std::string_view line) {
    values.clear();
    open_.clear();
    key_.clear();
    list_depth_ = 0;
    return trimmed(line).starts_with('{') && Json::sax_parse(line, this);
  }

  bool null() override { return add(""); }
  bool boolean(bool value) override { return add(value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return add(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override { return add(text); }
  bool string(string_t& text) override { return add(text); }
  bool binary(binary_t& /*bytes*/) override { return false; }

  bool start_object(std::size_t /*size*/) override {
    if (list_depth_ > 0) {
      return nest_in_list();
    }
    if (!open_.empty()) {
      key_ += '.';
    }
    open_.push_back(key_.size());
    return key_.size() <= longest_key;
  }

  bool key(string_t& name) override {
    if (list_depth_ == 0) {
      key_.replace(open_.back(), std::string::npos, name);
    }
    return true;
  }

  bool end_object() override {
    if (list_depth_ > 0) {
      --list_depth_;
    } else {
      open_.pop_back();
    }
    return true;
  }

  bool start_array(std::size_t /*size*/) override {
    if (list_depth_ > 0) {
      return nest_in_list();
    }
    values.push_back({key_, "[...]", true, std::vector<std::string>()});
    ++list_depth_;
    return true;
  }

  bool end_array() override {
    --list_depth_;
    return true;
  }

  bool parse_error(std::size_t /*place*/, const std::string& /*token*/,
                   const Json::exception& /*problem*/) override {
    return false;
  }

  std::vector<Value> values;

 private:
  /// Each value has a copy of the keys above it, so their length is limited.
  static constexpr std::size_t longest_key = 1000;

  bool add(std::string text) {
    if (list_depth_ == 0) {
      values.push_back({key_, std::move(text)});
    } else if (values.back().items) {
      values.back().items->push_back(std::move(text));
    }
    return true;
  }

  bool nest_in_list() {
    values.back().items.reset();
    ++list_depth_;
    return true;
  }

  /// The present key, after those of the objects around it, and where each of those ends.
  std::string key_;
  std::vector<std::size_t> open_;
  std::size_t list_depth_ = 0;
};

class JsonCutter {
 public:
  explicit JsonCutter(const std::vector<std::string>& headings) {
    for (const std::string& heading : headings) {
      columns_.emplace(heading, columns_.size());
    }
  }

  LogLine::Kind operator()(std::string_view text, LogLine& line) {
    if (!parser_.parse(text)) {
      return LogLine::Kind::bad;
    }
    line.record.cells.resize(columns_.size());
    for (const JsonValues::Value& value : parser_.values) {
      const auto known = columns_.find(value.key);
      if (known == columns_.end()) {
        continue;
      }
      const std::size_t column = known->second;
      line.record.cells[column].text = value.text;
      if (value.is_list && std::ranges::count(line.id_columns, column) > 0) {
        if (line.list_column || !value.items) {
          return LogLine::Kind::bad;
        }
        line.list_column = column;
        line.items.assign(value.items->begin(), value.items->end());
      }
    }
    return LogLine::Kind::row;
  }

 private:
  std::map<std::string, std::size_t> columns_;
  JsonValues parser_;
};

}  // namespace

LogFormat json_lines_format(const Text& opening) {
  // Keys that are data, such as a map from users to counts, would make columns without end.
  constexpr std::size_t most_columns = 1000;
  LogFormat format{.shape = "one JSON object, whose id is a number, a string or one list of those"};
  JsonValues parser;
  for (std::string_view rest = opening.content; !rest.empty();) {
    if (!parser.parse(take_line(rest))) {
      continue;
    }
    for (const JsonValues::Value& value : parser.values) {
      if (format.headings.size() < most_columns) {
        add_once(format.headings, value.key);
      }
    }
  }
  format.cut = JsonCutter(format.headings);
  return format;
}

}  // namespace cachechain
