#include "src/scenario/toml_guard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/scenario_file.hpp"
#include "formats/spelling.hpp"
#include "src/text/encodings.hpp"

namespace cachechain {
namespace {

bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

bool starts_as_date(std::string_view word) {
  return word.size() > 7 && is_digits(word.substr(0, 1)) && word[4] == '-' && word[7] == '-';
}

class TomlGuard {
 public:
  TomlGuard(std::string_view text, TomlSections sections, const std::string& name, Notes& notes)
      : rest_(text), sections_(sections), name_(name), notes_(notes) {}

  std::string guarded() {
    while (!rest_.empty()) {
      if (rest_[0] == '#') {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      } else if (rest_[0] == '"' || rest_[0] == '\'') {
        copy_string();
      } else if (starts_section()) {
        copy_section();
      } else {
        copy_bare();
      }
    }
    return std::move(safe_);
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw BadInput(fmt::format("line {}: {}", line_, cause));
  }

  void copy(std::size_t count) {
    const std::string_view part = rest_.substr(0, count);
    if (!std::ranges::all_of(part, is_ascii)) {
      refuse(
          "accents and other signs beyond ASCII belong inside plain double quotes, and not "
          "after a backslash");
    }
    safe_ += part;
    line_ += std::ranges::count(part, '\n');
    rest_.remove_prefix(part.size());
  }

  bool starts_section() const {
    const std::size_t before = safe_.find_last_not_of(" \t");
    return rest_[0] == '[' && open_lists_ == 0 &&
           (before == std::string::npos || safe_[before] == '\n');
  }

  void copy_section() {
    static const std::regex plain(R"(\[\w+(\.\w+)?\]|\[\[\w+(\.\w+)?\]\])");
    const std::string header(trimmed(rest_.substr(0, rest_.find_first_of("#\n")).substr(0, 80)));
    if (sections_ == TomlSections::refused) {
      refuse("scenarios have no sections or braces; write key = value, and lists as key = [1, 2]");
    }
    if (!std::regex_match(header, plain)) {
      refuse("a section's header stands alone on its line, like [system] or [[question]]");
    }
    copy(header.size());
  }

  void check_sign(char sign) {
    if (sign == '{' || sign == '}') {
      refuse(
          sections_ == TomlSections::refused
              ? "scenarios have no sections or braces; write key = value, and lists as key = [1, 2]"
              : R"(braces belong inside double quotes, as in capacity = "{C}")");
    }
    if (sign == '[') {
      ++open_lists_;
    } else if (sign == ']' && open_lists_ > 0) {
      --open_lists_;
    }
  }

  /// A key or number, or else one sign.
  void copy_bare() {
    constexpr std::size_t most_dots = 16;
    const std::string_view word = rest_.substr(0, rest_.find_first_of("#\"'\n=,[]{}"));
    dots_ = word.empty() ? 0 : dots_ + std::ranges::count(word, '.');
    if (dots_ > most_dots) {
      refuse("this key has many parts, but scenarios have no sections; write key = value");
    }
    check_sign(rest_[0]);
    if (starts_as_date(trimmed(word))) {
      refuse("this looks like a date; write it as text, in double quotes");
    }
    note_thousands(fmt::format("{}, line {}", name_, line_), word, notes_);
    copy(std::max<std::size_t>(word.size(), 1));
  }

  /// Every kind of string is written in double quotes, where escapes work.
  void copy_string() {
    const char quote = rest_[0];
    const bool multiline = rest_.starts_with(std::string(3, quote));
    const std::string mark(multiline ? 3 : 1, quote);
    safe_.append(mark.size(), '"');
    rest_.remove_prefix(mark.size());
    while (!rest_.empty() && !rest_.starts_with(mark) && (multiline || rest_[0] != '\n')) {
      if (quote == '"' && rest_[0] == '\\') {
        copy(2);
      } else {
        copy_letter();
      }
    }
    // Up to two more quotes before the last three belong to the text.
    for (int more = 0; multiline && more < 2 && rest_.starts_with(mark + quote); ++more) {
      copy_letter();
    }
    if (rest_.starts_with(mark)) {
      // The blank keeps the next string's quotes from joining these.
      safe_.append(mark.size(), '"') += ' ';
      rest_.remove_prefix(mark.size());
    }
  }

  void copy_letter() {
    if (is_ascii(rest_[0])) {
      if (rest_[0] == '"' || rest_[0] == '\\') {
        safe_ += '\\';
      }
      copy(1);
      return;
    }
    safe_ += fmt::format("\\U{:08X}", take_code(rest_));
  }

  std::string_view rest_;
  TomlSections sections_;
  const std::string& name_;
  Notes& notes_;
  std::string safe_;
  std::size_t line_ = 1;
  std::size_t open_lists_ = 0;
  /// Since the key or value began.
  std::size_t dots_ = 0;
};

}  // namespace

std::string guarded_toml(std::string_view text, TomlSections sections, const std::string& name,
                         Notes& notes) {
  return TomlGuard(text, sections, name, notes).guarded();
}

}  // namespace cachechain
