#include "formats/text_source.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <cstdint>

#include "base/memory_limit.hpp"
#include "base/messages.hpp"
#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/bytes/pieces.hpp"
#include "src/text/encodings.hpp"

namespace cachechain {
namespace {

double memory_for(std::string_view lines, const Footprint& footprint) {
  std::size_t numbers = 0;
  bool counted_this = false;
  for (const char c : footprint.per_number > 0 ? lines : "") {
    const bool significant = c >= '1' && c <= '9';
    numbers += significant && !counted_this ? 1 : 0;
    counted_this = significant || (counted_this && (c == '0' || c == '.' || c == 'e' || c == '-'));
  }
  // The cells of one line are held together, which counts only where it is longer than a piece.
  const double in_cells = lines.size() > 4 * piece_bytes ? 8.0 * lines.size() : 0;
  return in_cells + footprint.per_byte * lines.size() +
         footprint.per_line * std::ranges::count(lines, '\n') + footprint.per_number * numbers;
}

}  // namespace

TextSource::TextSource(const Source& source, Tidying tidying)
    : TextSource(unpacked_bytes(source), source.name(), tidying, "save it as CSV or plain text") {}

TextSource::TextSource(Pieces bytes, std::string name, Tidying tidying, const Message& remedy)
    : bytes_(std::move(bytes)),
      name_(std::move(name)),
      tidying_(tidying),
      encoding_(marked_encoding(peek(bytes_))) {
  if (!encoding_.empty()) {
    iconv_t converter = iconv_open("UTF-8", encoding_.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
      throw BadInput(fmt::format("{}, line 1: the encoding {} is unknown; save it as UTF-8", name_,
                                 in_quotes(encoding_)));
    }
    converter_.reset(converter, iconv_close);
  }
  decode_more();
  if (!could_be_text(waiting_) || (waiting_.empty() && !undecoded_.empty())) {
    throw BadInput(format_message("{} is not a text file; {}", name_, remedy));
  }
}

bool TextSource::decode_more() {
  if (!converter_) {
    return bytes_(waiting_);
  }
  // What is left over may be the start of a character, but no more.
  constexpr std::size_t longest_character = 4;
  const bool more = undecoded_.size() < longest_character && bytes_(undecoded_);
  if (!more && !undecoded_.empty()) {
    throw BadInput(
        fmt::format("{} is truncated or damaged: it is not valid {}", name_, in_quotes(encoding_)));
  }
  std::size_t in_left = undecoded_.size();
  std::size_t out_left = longest_character * in_left;
  waiting_.resize(waiting_.size() + out_left);
  char* in = undecoded_.data();
  char* out = waiting_.data() + waiting_.size() - out_left;
  iconv(converter_.get(), &in, &in_left, &out, &out_left);
  waiting_.resize(waiting_.size() - out_left);
  undecoded_.erase(0, undecoded_.size() - in_left);
  return more;
}

bool TextSource::read_more(std::string& text) {
  const std::size_t known = waiting_.size();
  const bool more = decode_more();
  const std::string_view fresh = std::string_view(waiting_).substr(known);
  if (fresh.find('\0') != std::string_view::npos) {
    throw BadInput(name_ + " is damaged: it starts as text, but has zero bytes further on");
  }
  // A \r at the very end may be the first half of a line end.
  const std::size_t last = fresh.substr(0, fresh.find_last_not_of('\r') + 1).find_last_of("\n\r");
  const std::size_t ended = last == std::string_view::npos ? 0 : known + last + 1;
  const std::size_t whole = more ? ended : waiting_.size();
  const std::string_view raw = std::string_view(waiting_).substr(0, whole);
  if (rewrite_) {
    std::string lines;
    append_tidied(raw, tidying_, lines);
    rewrite_(lines);
    text += lines;
  } else {
    append_tidied(raw, tidying_, text);
  }
  waiting_.erase(0, whole);
  return more || whole > 0;
}

std::string Text::place(std::size_t line) const {
  return keeps_lines ? fmt::format("{}, line {}", name, line) : name;
}

// Past the memory limit the text is only measured, so that the refusal says what it would take.
Text read_text(const Source& source, const Footprint& footprint, Tidying tidying) {
  Text text{source.name(), source.short_name()};
  const Task task = source.reading();
  TextSource lines(source, tidying);
  std::error_code unknown;
  if (const double stored = std::filesystem::file_size(source.path, unknown);
      !unknown && !source.bytes && stored < memory_limit()) {
    require_room(text.name, stored, 0);
    text.content.reserve(stored);
  }
  double size = 0;
  double memory = 0;
  for (std::string piece; lines.read_more(piece); piece.clear()) {
    size += piece.size();
    memory += memory_for(piece, footprint);
    require_room(text.name, size + lines.waiting(), lines.waiting());
    if (memory <= memory_limit()) {
      text.content += piece;
    }
  }
  require_room(text.name, size, memory);
  return text;
}

}  // namespace cachechain
