#include "src/popularity/json_weights.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/records.hpp"

namespace cachechain {
namespace {

/// Writes a row for each member as the parser meets it. That keeps a number's own digits, and both
/// members where a key comes twice.
class WeightRows : public nlohmann::json::json_sax_t {
 public:
  explicit WeightRows(const std::string& name) : name_(name) {}

  std::string& rows() { return rows_; }

  bool start_object(std::size_t /*size*/) override { return rows_.empty() ? begin() : refuse(); }
  bool end_object() override { return true; }
  bool key(std::string& key) override {
    key_ = key;
    return true;
  }
  bool number_integer(std::int64_t value) override { return add(std::to_string(value)); }
  bool number_unsigned(std::uint64_t value) override { return add(std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& digits) override { return add(digits); }
  bool string(std::string& text) override { return add(as_cell(text)); }

  bool null() override { return refuse(); }
  bool boolean(bool /*value*/) override { return refuse(); }
  bool binary(binary_t& /*bytes*/) override { return refuse(); }
  bool start_array(std::size_t /*size*/) override { return refuse(); }
  bool end_array() override { return refuse(); }

  bool parse_error(std::size_t byte, const std::string& token,
                   const nlohmann::json::exception& /*problem*/) override {
    throw BadInput(
        fmt::format("{} is not one complete JSON object: it breaks off at {}, near byte {}", name_,
                    in_quotes(token), grouped(byte)));
  }

 private:
  static std::string as_cell(const std::string& text) { return quoted_cell(one_line(text)); }

  bool begin() {
    rows_ = "name\tweight\n";
    return true;
  }

  bool add(const std::string& weight) {
    rows_ += as_cell(key_) + '\t' + weight + '\n';
    return true;
  }

  bool refuse() const {
    throw BadInput(fmt::format(
        R"({}: the member {} is no number; a JSON object of weights looks like {{"a": 5, "b": 3}})",
        name_, in_quotes(key_)));
  }

  const std::string& name_;
  std::string key_;
  std::string rows_;
};

}  // namespace

bool rewrite_json_weights(Text& text) {
  const std::string_view content = trimmed(text.content);
  if (!content.starts_with('{') || !trimmed(content.substr(1)).starts_with('"')) {
    return false;
  }
  WeightRows weights(text.name);
  nlohmann::json::sax_parse(content, &weights);
  text.content = std::move(weights.rows());
  text.separator = '\t';
  text.header_line = 1;
  text.keeps_lines = false;
  text.frame_note = "read the members of its JSON object as names and weights.";
  return true;
}

}  // namespace cachechain
