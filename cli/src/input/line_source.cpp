#include "cli/src/input/line_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "cachechain/models/errors.hpp"
#include "cli/src/input/cells.hpp"
#include "cli/src/input/text_file.hpp"
#include "models/src/text.hpp"

namespace cachechain {

LineSource::LineSource(ByteSource& bytes, std::string start, std::size_t longest_line)
    : bytes_(bytes),
      longest_line_(longest_line),
      raw_(std::move(start)),
      encoding_(wide_encoding(raw_)) {}

bool LineSource::decode_more() {
  text_.erase(0, std::exchange(at_, 0));
  if (text_.size() > longest_line_) {
    throw BadInput(fmt::format("{}, line {}: the line is longer than {} MB", bytes_.name(),
                               number_ + 1, longest_line_ >> 20));
  }
  if (raw_.size() < 4 && !bytes_.read_more(raw_) && raw_.empty()) {
    return false;
  }
  const std::size_t before = raw_.size();
  text_ += encoding_ != nullptr ? take_as_utf8(raw_, encoding_) : std::exchange(raw_, "");
  if (raw_.size() == before) {
    throw BadInput(fmt::format("{} is truncated or damaged after line {}: it is not whole {}",
                               bytes_.name(), number_, encoding_));
  }
  return true;
}

std::optional<Line> LineSource::next() {
  while (true) {
    const auto line_end = [&] {
      return std::find_if(text_.begin() + at_, text_.end(),
                          [](char c) { return c == '\n' || c == '\r'; }) -
             text_.begin();
    };
    std::size_t end = line_end();
    while (end == text_.size()) {
      const bool more = decode_more();
      if (!more && text_.empty()) {
        return std::nullopt;
      }
      text_ += more ? "" : "\n";
      end = line_end();
    }
    std::string_view line(&text_[at_], end - at_);
    at_ = end + 1;
    const bool second_half =
        std::exchange(after_return_, text_[end] == '\r') && line.empty() && text_[end] == '\n';
    number_ += second_half ? 0 : 1;
    line.remove_prefix(line.starts_with("\uFEFF") ? 3 : 0);
    if (line.find('\0') != std::string_view::npos) {
      throw BadInput(fmt::format(
          "{}, line {}: this is not text; for a binary trace give --trace-format oracleGeneral",
          bytes_.name(), number_));
    }
    if (const std::string_view inner = trimmed(line);
        inner.find_first_not_of(",;\x1A") != std::string_view::npos &&
        (!inner.starts_with('#') || starts_with_error_value(inner))) {
      return Line{number_, line};
    }
  }
}

}  // namespace cachechain
