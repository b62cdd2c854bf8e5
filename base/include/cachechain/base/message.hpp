#pragma once

#include <string>
#include <variant>
#include <vector>

namespace cachechain {

/// An option that a message names, usually as the way out of a problem. The command spells it
/// `--method chain`, and Python `method="chain"`.
struct Remedy {
  /// Without dashes, as "max-states".
  std::string option;
  /// Empty if the message advises no particular value.
  std::string value;
};

/// Text for the user, in which options stay values until a front spells them.
class Message {
 public:
  /// The option whose value is at fault. A front may show what the user gave for it.
  struct Culprit {
    std::string option;
  };
  /// An option's name as the user typed it, or as they may have meant to.
  struct Typed {
    std::string word;
  };
  /// The place where a verb's options are listed. `system` is empty for the default one.
  struct Help {
    std::string verb;
    std::string system;
  };
  using Piece = std::variant<std::string, Remedy, Culprit, Typed, Help>;

  Message() = default;
  Message(std::string text);
  Message(const char* text) : Message(std::string(text)) {}
  Message(Remedy remedy) : pieces_{std::move(remedy)} {}
  Message(Culprit culprit) : pieces_{std::move(culprit)} {}
  Message(Typed typed) : pieces_{std::move(typed)} {}
  Message(Help help) : pieces_{std::move(help)} {}

  const std::vector<Piece>& pieces() const { return pieces_; }
  bool empty() const { return pieces_.empty(); }
  /// As the command spells it. Results are saved in this spelling, whichever front made them.
  std::string text() const;

  Message& operator+=(const Message& more);
  bool operator==(const Message& other) const { return text() == other.text(); }

 private:
  std::vector<Piece> pieces_;
};

Message operator+(Message first, const Message& second);

}  // namespace cachechain
