#include "formats/records.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/task.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

bool is_blank(char c) { return c == ' ' || c == '\t'; }

/// Cuts one record off the start of a text.
class Cutter {
 public:
  // Every row of a trace comes here, and the compiler would leave its small steps as calls.
  [[gnu::flatten]] Cutter(std::string_view text, char separator, Record& record)
      : text_(text), separator_(separator), record_(record), end_(line_end(0)) {
    record.text = text.substr(0, end_);
    record.cells.clear();
    record.broken = false;
    // A quote in a comment opens nothing.
    if (record.is_remark()) {
      text_ = record.text;
    }
    do {
      at_ = after_padding(at_);
      if (at_ == end_ && separator == separators::blanks) {
        break;
      }
      if (at_ < end_ && text_[at_] == '"' && separator != separators::verbatim) {
        take_quoted();
      } else {
        take_plain(at_);
      }
    } while (at_++ < end_);
    record.text = text.substr(0, end_);
  }

  /// Whether more text could close a quotation.
  bool is_open() const { return open_; }
  std::size_t line_breaks() const { return line_breaks_; }

 private:
  std::size_t line_end(std::size_t from) const {
    return std::min(text_.find('\n', from), text_.size());
  }

  bool divides(char c) const {
    return c == separator_ || (separator_ == separators::blanks && c == '\t');
  }

  std::size_t after_padding(std::size_t at) const {
    while (at < text_.size() && is_blank(text_[at]) && (text_[at] == ' ' || separator_ != '\t')) {
      ++at;
    }
    return at;
  }

  void add(std::string_view text, bool quoted) {
    while (!text.empty() && is_blank(text.back())) {
      text.remove_suffix(1);
    }
    // An apostrophe tells a spreadsheet that a cell is no formula.
    if (text.starts_with('\'') && !separators::takes_whole_lines(separator_) &&
        text.find_first_of("=+-@") == 1) {
      text.remove_prefix(1);
    }
    if (separator_ == separators::blanks && text == "%" && !record_.cells.empty()) {
      std::string_view& number = record_.cells.back().text;
      number = {number.begin(), text.end()};
    } else {
      // Copying a temporary cell would stall the processor on the bytes that it has just written.
      Cell& cell = record_.cells.emplace_back();
      cell.text = text;
      cell.quoted = quoted;
    }
  }

  /// Up to the first separator from `from` on.
  void take_plain(std::size_t from) {
    std::size_t stop = separators::takes_whole_lines(separator_) ? end_ : from;
    while (stop < end_ && !divides(text_[stop])) {
      ++stop;
    }
    add(text_.substr(at_, stop - at_), false);
    at_ = stop;
  }

  void take_quoted() {
    std::size_t close = text_.find('"', at_ + 1);
    while (close != nowhere && text_.substr(close).starts_with("\"\"")) {
      close = text_.find('"', close + 2);
    }
    open_ |= close == nowhere;
    const std::size_t after = close == nowhere ? nowhere : after_padding(close + 1);
    const bool ends_cell =
        close != nowhere && (after == text_.size() || text_[after] == '\n' ||
                             divides(text_[separator_ == separators::blanks ? close + 1 : after]));
    // Logs with tabs quote nothing, so there a stray quote must not swallow the rows below.
    const bool is_stray =
        separator_ == '\t' && close > end_ && (!ends_cell || text_.find('\t', end_) < close);
    if (!ends_cell || is_stray) {
      record_.broken |= close > end_ && separator_ != separators::none && !is_stray;
      take_plain(close > end_ ? at_ : close);
      return;
    }
    std::string_view inner = text_.substr(at_ + 1, close - at_ - 1);
    if (close > end_) {
      line_breaks_ += std::ranges::count(inner, '\n');
      end_ = line_end(close);
    }
    inner.remove_prefix(std::min(inner.find_first_not_of(" \t"), inner.size()));
    add(inner, true);
    at_ = separator_ == separators::blanks ? close + 1 : after;
  }

  std::string_view text_;
  char separator_;
  Record& record_;
  std::size_t at_ = 0;
  /// Of the line that `at_` is in.
  std::size_t end_;
  std::size_t line_breaks_ = 0;
  bool open_ = false;
};

}  // namespace

std::string Cell::str() const {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); at += quoted && text[at] == '"' ? 2 : 1) {
    plain += text[at];
  }
  return plain;
}

std::string quoted_cell(std::string_view text) {
  std::string cell = "\"";
  for (const char c : text) {
    cell.append(c == '"' ? 2 : 1, c);
  }
  return cell + '"';
}

std::size_t Record::used() const {
  std::size_t count = cells.size();
  while (count > 0 && cells[count - 1].text.empty()) {
    --count;
  }
  return count;
}

bool Record::holds_nothing() const {
  const bool is_markdown_rule = text.find("---") != nowhere && text.find('|') != nowhere &&
                                text.find_first_not_of("|-: ") == nowhere;
  return used() == 0 || is_markdown_rule ||
         std::ranges::all_of(text, [](char c) { return is_blank(c) || c == ',' || c == ';'; });
}

std::size_t Record::marker_length() const {
  const std::size_t indent = std::ranges::find_if_not(text, is_blank) - text.begin();
  const std::string_view start = text.substr(indent);
  // A tab may divide an empty cell from a heading such as #tag.
  if (cells.size() > 1 && cells[0].text.empty() && !start.starts_with("# ")) {
    return 0;
  }
  if (start.starts_with('#')) {
    return starts_with_error_value(start)
               ? 0
               : std::min(text.find_first_not_of('#', indent), text.size());
  }
  return start.starts_with("//") ? indent + 2 : 0;
}

bool starts_with_error_value(std::string_view text) {
  if (!text.starts_with('#')) {
    return false;
  }
  const std::string_view word =
      text.substr(0, text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", 1));
  const std::string_view rest = text.substr(word.size());
  const bool marked = (rest.starts_with('!') || rest.starts_with('?')) &&
                      (rest.size() == 1 || rest.find_first_of(",;|\t ") == 1);
  return word == "#N/A" || word == "#N/D" || word == "#NV" || (word.size() > 3 && marked);
}

Record record_in(std::string_view text, char separator, std::size_t line) {
  Record record{line};
  const Cutter cut(text, separator, record);
  return record;
}

bool Records::read_more() {
  if (more_ == nullptr || rest_.size() > longest_) {
    return false;
  }
  if (more_->waiting() > longest_) {
    throw BadInput(fmt::format("{}, line {}: the line is longer than {} MB", more_->name(), line_,
                               longest_ >> 20));
  }
  buffer_.assign(rest_.data(), rest_.size());
  const bool any = more_->read_more(buffer_);
  rest_ = buffer_;
  more_ = any ? more_ : nullptr;
  return true;
}

// Most lines of a long list are a bare id, which needs no cutting.
bool Records::take_bare_line(Record& record) {
  const std::size_t end = rest_.find('\n');
  if (end == nowhere || end == 0 || rest_[0] < '0' || is_blank(rest_[end - 1])) {
    return false;
  }
  record.line = line_++;
  record.text = rest_.substr(0, end);
  record.cells.assign(1, {record.text});
  record.broken = false;
  rest_.remove_prefix(end + 1);
  return true;
}

bool Records::next(Record& record) {
  // A text that is still being read shows its progress as its bytes come.
  if (line_ % 8192 == 0 && more_ == nullptr) {
    Task("reading rows", size_).advance(size_ - rest_.size());
  }
  if (separators::takes_whole_lines(separator_) && take_bare_line(record)) {
    return true;
  }
  while (true) {
    if (rest_.empty()) {
      if (!read_more()) {
        return false;
      }
    } else if (const Cutter cut(rest_, separator_, record); !cut.is_open() || !read_more()) {
      record.line = line_;
      line_ += 1 + cut.line_breaks();
      rest_.remove_prefix(std::min(record.text.size() + 1, rest_.size()));
      return true;
    }
  }
}

}  // namespace cachechain
