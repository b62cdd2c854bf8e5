#include "src/scenario/toml_guard.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>

#include "cachechain/base/errors.hpp"
#include "formats/scenario_file.hpp"

namespace cachechain {
namespace {

bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

class TomlGuard {
 public:
  TomlGuard(std::string_view text, const std::string& name, Notes& notes)
      : rest_(text), name_(name), notes_(notes) {}

  std::string guarded() {
    while (!rest_.empty()) {
      if (rest_[0] == '#') {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      } else if (rest_[0] == '"' || rest_[0] == '\'') {
        copy_string();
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

  /// A key or number, or else one sign.
  void copy_bare() {
    constexpr std::size_t most_dots = 16;
    const std::string_view word = rest_.substr(0, rest_.find_first_of("#\"'\n=,[]{}"));
    dots_ = word.empty() ? 0 : dots_ + std::ranges::count(word, '.');
    if (dots_ > most_dots) {
      refuse("this key has many parts, but scenarios have no sections; write key = value");
    }
    note_thousands(fmt::format("{}, line {}", name_, line_), word, notes_);
    copy(std::max<std::size_t>(word.size(), 1));
  }

  void copy_string() {
    const char quote = rest_[0];
    const std::string end(rest_.starts_with(std::string(3, quote)) ? 3 : 1, quote);
    copy(end.size());
    while (!rest_.empty() && !rest_.starts_with(end) && (end.size() == 3 || rest_[0] != '\n')) {
      if (is_ascii(rest_[0])) {
        const bool escapes = quote == '"' && rest_[0] == '\\';
        copy(escapes ? 2 : 1);
      } else {
        copy_letter(quote == '"');
      }
    }
    // Up to two more quotes before the last three belong to the text.
    const std::size_t quotes = std::min(rest_.find_first_not_of(quote), rest_.size());
    copy(std::min<std::size_t>(quotes, end.size() == 3 ? 5 : 1));
  }

  /// The parser looks for blanks only where escapes work, so there the letter becomes one.
  void copy_letter(bool as_escape) {
    utf8proc_int32_t code = 0;
    const std::size_t length = std::max<utf8proc_ssize_t>(
        utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(rest_.data()), std::ssize(rest_),
                         &code),
        1);
    safe_ += as_escape ? fmt::format("\\U{:08X}", code) : std::string(rest_.substr(0, length));
    rest_.remove_prefix(length);
  }

  std::string_view rest_;
  const std::string& name_;
  Notes& notes_;
  std::string safe_;
  std::size_t line_ = 1;
  /// Since the key or value began.
  std::size_t dots_ = 0;
};

}  // namespace

std::string guarded_toml(std::string_view text, const std::string& name, Notes& notes) {
  return TomlGuard(text, name, notes).guarded();
}

}  // namespace cachechain
