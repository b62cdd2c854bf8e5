#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "formats/source.hpp"

namespace cachechain {

/// How far a text is tidied, beyond its encoding and line ends. Each includes the one before.
enum class Tidying {
  none,
  /// No-break spaces, zero-width spaces and the minus sign become what a keyboard gives.
  signs,
  /// Accents are composed with their letters and full-width digits become ASCII, so that labels
  /// that look the same are equal. File names must not be changed in this way.
  labels
};

/// Bytes as UTF-8 with \n line ends, piece by piece. They may be UTF-8, UTF-16, UTF-32,
/// Windows-1252, or what an XML declaration says.
class TextSource {
 public:
  TextSource(const Source& source, Tidying tidying);
  /// Throws BadInput if the bytes are no text. `remedy` is added to that complaint.
  TextSource(Pieces bytes, std::string name, Tidying tidying, const Message& remedy);

  const std::string& name() const { return name_; }
  /// Appends whole lines, perhaps none, or the last one. False if nothing was left.
  bool read_more(std::string& text);
  /// From now on, `read_more` gives the lines as `rewrite` leaves them.
  void rewrite_with(std::function<void(std::string&)> rewrite) { rewrite_ = std::move(rewrite); }
  /// How many bytes of an unfinished line are held back.
  std::size_t waiting() const { return waiting_.size(); }

 private:
  bool decode_more();

  Pieces bytes_;
  std::string name_;
  Tidying tidying_;
  /// Empty for UTF-8 and Windows-1252, which are told apart character by character.
  std::string encoding_;
  std::shared_ptr<void> converter_;
  std::string undecoded_;
  std::string waiting_;
  std::function<void(std::string&)> rewrite_;
};

/// A file's text, or its first lines.
struct Text {
  std::string name;
  std::string short_name;
  std::string content;
  bool whole = true;
  /// What a frame around the table has shown, if there was one: the separator, the line of the
  /// header (0 if unknown), and a note on what was passed over.
  std::optional<char> separator;
  std::size_t header_line = 0;
  std::string frame_note;
  /// It has rules, a fence or a footer, and so was printed for people to read.
  bool is_printed = false;
  /// False once it has been rewritten into other lines than the file's.
  bool keeps_lines = true;

  /// As "weights.csv, line 3".
  std::string place(std::size_t line) const;
};

/// The bytes of memory that reading a kind of file takes, as measured by the benchmarks.
struct Footprint {
  double per_byte = 2;
  double per_line = 0;
  /// For each run of digits that is not just zeros.
  double per_number = 0;
};

Text read_text(const Source& source, const Footprint& footprint = {},
               Tidying tidying = Tidying::labels);

}  // namespace cachechain
