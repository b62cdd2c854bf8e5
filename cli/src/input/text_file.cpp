#include "cli/src/input/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <optional>

#include "cachechain/models/errors.hpp"
#include "models/src/memory_limit.hpp"

namespace cachechain {
namespace {

constexpr double largest_text_file = 1 << 30;
/// Cells, numbers and what is built from them take this much for each byte of a file.
constexpr double memory_per_byte = 60;

std::optional<std::string> converted(std::string bytes, const char* encoding) {
  std::string text = take_as_utf8(bytes, encoding);
  return bytes.empty() ? std::optional(std::move(text)) : std::nullopt;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::size_t out = 0;
  std::size_t in = 0;
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, in)) {
    out = std::copy(text.begin() + in, text.begin() + at, text.begin() + out) - text.begin();
    out = std::ranges::copy(to, text.begin() + out).out - text.begin();
    in = at + from.size();
  }
  text.erase(out, in - out);
}

}  // namespace

std::string take_as_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  bytes.erase(0, bytes.size() - in_left);
  return text;
}

// Without a byte-order mark, UTF-16 shows in the zero bytes of its digits and Latin letters.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  for (const auto& [mark, encoding] : {std::pair{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                       {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                       {"\xFF\xFE"sv, "UTF-16LE"},
                                       {"\xFE\xFF"sv, "UTF-16BE"}}) {
    if (bytes.starts_with(mark)) {
      return encoding;
    }
  }
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    zeros.at(i % 2) += bytes[i] == 0 ? 1 : 0;
  }
  if (4 * std::max(zeros[0], zeros[1]) <= bytes.size()) {
    return nullptr;
  }
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

std::string decode_text(const std::string& bytes, const std::string& name) {
  const char* wide = wide_encoding(bytes);
  std::optional<std::string> text = converted(bytes, wide != nullptr ? wide : "UTF-8");
  if (!text && wide == nullptr) {
    text = converted(bytes, "WINDOWS-1252");
  }
  if (!text || text->find('\0') != std::string::npos) {
    throw BadInput(name + " is not a text file; save it as CSV or plain text");
  }
  // Each replacement is no longer than what it replaces: byte-order marks and zero-width spaces,
  // line ends, no-break spaces, the minus sign, and the end-of-file mark of DOS.
  for (const auto& [from, to] :
       std::initializer_list<std::pair<std::string_view, std::string_view>>{{"\uFEFF", ""},
                                                                            {"\u200B", ""},
                                                                            {"\r\r\n", "\n"},
                                                                            {"\r\n", "\n"},
                                                                            {"\r", "\n"},
                                                                            {"\u00A0", " "},
                                                                            {"\u202F", " "},
                                                                            {"\u2212", "-"},
                                                                            {"\x1A", ""}}) {
    replace_all(*text, from, to);
  }
  return std::move(*text);
}

std::string read_text_file(const std::filesystem::path& path) {
  std::error_code unknown;
  if (std::filesystem::is_directory(path, unknown)) {
    throw BadInput(fmt::format("cannot read {}: it is a folder", path.string()));
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw BadInput(fmt::format("cannot read {}: {}", path.string(), std::strerror(errno)));
  }
  const auto check_size = [&](double size) {
    if (size > largest_text_file) {
      throw Refused(path.string() + " is larger than 1 GB, the limit for a table or scenario");
    }
    require_memory(memory_per_byte * size, "reading " + path.string(), "use a smaller file");
  };
  if (std::filesystem::is_regular_file(path, unknown)) {
    check_size(std::filesystem::file_size(path, unknown));
  }
  std::string bytes;
  std::array<char, 1 << 16> block{};
  while (file.read(block.data(), block.size()) || file.gcount() > 0) {
    bytes.append(block.data(), file.gcount());
    check_size(bytes.size());
  }
  if (file.bad()) {
    throw BadInput(fmt::format("cannot read {}: {}", path.string(), std::strerror(errno)));
  }
  return decode_text(bytes, path.string());
}

}  // namespace cachechain
