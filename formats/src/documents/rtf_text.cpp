// RTF is text with {groups} and \controls, as in Microsoft's Rich Text Format specification 1.9.1.

#include <algorithm>
#include <cctype>
#include <optional>

#include "cachechain/base/errors.hpp"
#include "formats/spelling.hpp"
#include "src/documents/document_forms.hpp"
#include "src/tables/vocabulary.hpp"
#include "src/text/encodings.hpp"

namespace cachechain {
namespace {

/// The controls that begin a group which is no part of the text.
constexpr Vocabulary unseen_rtf_groups(
    "fonttbl colortbl stylesheet info pict object header headerl headerr headerf footer footerl "
    "footerr footerf footnote fldinst listtable listoverridetable mmath");

class RtfReader {
 public:
  RtfReader(std::string_view bytes, const std::string& name) : rest_(bytes), name_(name) {}

  std::string read() {
    do {
      const char c = take();
      if (c == '{') {
        open_group();
      } else if (c == '}') {
        groups_.pop_back();
        to_skip_ = 0;
      } else if (c == '\\') {
        read_control();
      } else if (c != '\n' && c != '\r') {
        add({&c, 1});
      }
    } while (!groups_.empty());
    return std::move(text_);
  }

 private:
  /// What a group inherits from the one around it.
  struct Group {
    bool is_unseen = false;
    bool is_struck = false;
    bool is_deleted = false;
    /// How many characters follow a \u as its stand-in for programs without Unicode.
    int stand_ins = 1;
  };

  char take() {
    if (rest_.empty()) {
      throw BadInput(name_ + " is truncated or damaged: the RTF document does not end");
    }
    const char c = rest_[0];
    rest_.remove_prefix(1);
    return c;
  }

  void open_group() {
    constexpr std::size_t deepest = 1000;
    if (groups_.size() == deepest) {
      throw BadInput(name_ + " is damaged: its RTF groups are nested too deeply");
    }
    groups_.push_back(groups_.empty() ? Group() : groups_.back());
    to_skip_ = 0;
  }

  /// A byte above 127 stays as it is, and is later read as Windows-1252.
  void add(std::string_view character) {
    const Group& group = groups_.back();
    const bool is_crossed_out = (group.is_struck || group.is_deleted) && character != "\n";
    if (to_skip_ > 0) {
      --to_skip_;
    } else if (!group.is_unseen && !is_crossed_out) {
      text_ += character;
      is_row_new_ = false;
    }
  }

  std::string_view take_while(int (*fits)(int), std::size_t most) {
    std::size_t count = 0;
    while (count < std::min(most, rest_.size()) && fits(rest_[count] & 0xFF) != 0) {
      ++count;
    }
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  void read_control() {
    const std::string word(take_while(std::isalpha, 32));
    if (word.empty()) {
      read_symbol(take());
      return;
    }
    const bool is_negative = rest_.starts_with('-');
    rest_.remove_prefix(is_negative ? 1 : 0);
    const std::string digits(take_while(std::isdigit, 9));
    rest_.remove_prefix(rest_.starts_with(' ') ? 1 : 0);
    // Without a number, a switch such as \strike is turned on.
    obey(word, digits.empty() ? 1 : (is_negative ? -1 : 1) * std::stoi(digits));
  }

  void read_symbol(char symbol) {
    if (symbol == '*') {
      groups_.back().is_unseen = true;
    } else if (symbol == '\'') {
      const std::string digits(take_while(std::isxdigit, 2));
      add(std::string(1, static_cast<char>(std::stoi("0" + digits, nullptr, 16))));
    } else if (symbol == '\n' || symbol == '\r') {
      add("\n");
    } else if (symbol == '~' || symbol == '_') {
      add(symbol == '~' ? " " : "-");
    } else if (symbol == '\\' || symbol == '{' || symbol == '}') {
      add({&symbol, 1});
    }
  }

  void obey(const std::string& word, int number) {
    static const std::map<std::string, std::string> signs{
        {"par", "\n"},   {"line", "\n"},   {"row", "\n"},
        {"page", "\n"},  {"sect", "\n"},   {"tab", "\t"},
        {"cell", "\t"},  {"endash", "–"},  {"emdash", "—"},
        {"bullet", "•"}, {"emspace", " "}, {"enspace", " "},
        {"super", "^"},  {"sub", "_"},     {"mmath", "[an equation]"}};
    // Some programs end each cell's text with a paragraph mark.
    if (word == "cell" && text_.ends_with('\n') && !is_row_new_) {
      text_.pop_back();
    }
    if (const auto sign = signs.find(word); sign != signs.end()) {
      add(sign->second);
    }
    is_row_new_ |= word == "row" || word == "trowd";
    Group& group = groups_.back();
    if (unseen_rtf_groups.lists(word)) {
      group.is_unseen = true;
    } else if (word == "strike" || word == "striked") {
      group.is_struck = number != 0;
    } else if (word == "deleted" || word == "v") {
      group.is_deleted = number != 0;
    } else if (word == "plain") {
      group.is_struck = false;
    } else if (word == "uc") {
      group.stand_ins = number;
    } else if (word == "u") {
      add_unicode(number & 0xFFFF);
    } else if (word == "bin") {
      rest_.remove_prefix(std::min<std::size_t>(std::max(number, 0), rest_.size()));
    }
  }

  /// A character that needs two codes, such as an emoji, becomes two replacement characters.
  void add_unicode(char32_t code) {
    std::string character;
    append_character(code >= 0xD800 && code <= 0xDFFF ? 0xFFFD : code, character);
    add(character);
    to_skip_ = groups_.back().stand_ins;
  }

  std::string_view rest_;
  const std::string& name_;
  std::vector<Group> groups_;
  int to_skip_ = 0;
  /// Nothing has been added since a table's row began or ended.
  bool is_row_new_ = false;
  std::string text_;
};

}  // namespace

std::string text_of_rtf(std::string_view bytes, const std::string& name) {
  return RtfReader(bytes, name).read();
}

}  // namespace cachechain
