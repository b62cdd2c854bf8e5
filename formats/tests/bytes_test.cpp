#include <zstd.h>

#include "archiving.hpp"
#include "base/call_context.hpp"
#include "formats/text_source.hpp"
#include "reading.hpp"

namespace cachechain {
namespace {

std::string in_zstd(const std::string& text) {
  std::string frame(ZSTD_compressBound(text.size()), '\0');
  ZSTD_CCtx* context = ZSTD_createCCtx();
  ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
  frame.resize(ZSTD_compress2(context, frame.data(), frame.size(), text.data(), text.size()));
  ZSTD_freeCCtx(context);
  return frame;
}

/// In gzip, xz, bzip2 and zstd.
Files packed_forms(const std::string& text) {
  Files forms;
  for (const ArchiveStep filter : {archive_write_add_filter_gzip, archive_write_add_filter_xz,
                                   archive_write_add_filter_bzip2}) {
    forms.push_back(archived({{"t", text}}, archive_write_set_format_raw, filter));
  }
  forms.push_back(in_zstd(text));
  return forms;
}

std::string text_in(const std::string& bytes) { return read_text(file_of(bytes)).content; }

std::string numbered_lines(int count) {
  std::string text;
  for (int line = 0; line < count; ++line) {
    text += std::to_string(line * line) + "\n";
  }
  return text;
}

}  // namespace

TEST_CASE("packed files are unpacked whole, also when several are joined") {
  const std::string text = numbered_lines(40'000);
  for (const std::string& bytes : packed_forms(text)) {
    CAPTURE(bytes.substr(0, 3));
    CHECK(text_in(bytes) == text);
    CHECK(text_in(bytes + bytes) == text + text);
  }
  CHECK(text_in(archived({{"__MACOSX/._t", "x"}, {"t", text}}, archive_write_set_format_zip)) ==
        text);
  // One raw block, in a frame that declares a window of 2^30 bytes as zstd --long does.
  CHECK(text_in(std::string("\x28\xB5\x2F\xFD\0\xA0\x11\0\0"
                            "7\n",
                            11)) == "7\n");
}

TEST_CASE("a packed file that is cut short or damaged is refused") {
  const std::string text = numbered_lines(300);
  Files forms = packed_forms(text);
  forms.push_back(archived({{"t", text}}, archive_write_set_format_zip));
  for (std::string& bytes : forms) {
    CAPTURE(bytes.substr(0, 3));
    CHECK_THROWS_AS(text_in(bytes.substr(0, bytes.size() / 2)), BadInput);
    bytes[bytes.size() / 2] ^= 1;
    CHECK_THROWS_AS(text_in(bytes), BadInput);
  }
}

TEST_CASE("joined packed files are refused wherever the second is cut, and may be padded") {
  const std::string text = numbered_lines(20);
  for (const std::string& bytes : packed_forms(text)) {
    CAPTURE(bytes.substr(0, 3));
    for (std::size_t kept = 1; kept < bytes.size(); ++kept) {
      CAPTURE(kept);
      CHECK_THROWS_AS(text_in(bytes + bytes.substr(0, kept)), BadInput);
    }
    CHECK(text_in(bytes + std::string(1 << 19, '\0')) == text);
  }
}

TEST_CASE("a zip is no workbook for a name that starts like a workbook's part") {
  for (const char* name : {"mimetypes.csv", "Index/trace.txt", "xl/t.csv"}) {
    CHECK(text_in(archived({{name, "7\n"}}, archive_write_set_format_zip)) == "7\n");
  }
  for (const char* name : {"mimetype", "xl/workbook.xml", "Index/Document.iwa"}) {
    CHECK_THROWS_WITH(text_in(archived({{name, "7\n"}}, archive_write_set_format_zip)),
                      mentions("workbook"));
  }
}

TEST_CASE("containers are refused by name") {
  check_refusals(
      text_in,
      {{archived({{"[Content_Types].xml", "<x/>"}}, archive_write_set_format_zip), "workbook"},
       {archived({{"a", "1\n"}, {"b", "2\n"}}, archive_write_set_format_zip), "several files"},
       {archived({{"a", "1\n"}}, archive_write_set_format_ustar, archive_write_add_filter_gzip),
        "tar"},
       {"\xD0\xCF\x11\xE0 and so on", "Excel"},
       {"\x93NUMPY\1", "NumPy"},
       {"MATLAB 5.0 MAT-file", "MATLAB"},
       {std::string("\1\2\0\0abcdefghij", 14), "not a text file"}});
}

TEST_CASE("every encoding and line end gives the same text") {
  const std::string text = "São\t1\nBelém\t2\n";
  for (const std::string& bytes :
       Files{"\uFEFF" + text, as_latin1(text), as_utf16(text), as_utf16(text, false),
             "São\t1\rBelém\t2\r", "São\t1\r\r\nBel\351m\t2\r\n\x1A",
             "Sa\u0303o\t1\nBel\u200Bém\t2\n"}) {
    CAPTURE(bytes);
    CHECK(text_in(bytes) == text);
  }
  CHECK(text_in("\x80 \x93x\x94") == "€ “x”");
  CHECK(text_in("a" + repeated("\u0301\u0316", 16)) == "a" + repeated("\u0301\u0316", 16));
  CHECK_THROWS_WITH(text_in(as_utf16(text) + "1"), mentions("truncated"));
}

TEST_CASE("characters and line ends may straddle the pieces that a file is read in") {
  // Each of a line's five bytes in turn is the last of a piece.
  for (std::size_t shift = 0; shift < 5; ++shift) {
    const std::string start(shift, 'x');
    CHECK(text_in(start + repeated("éa\r\n", 110'000)) == start + repeated("éa\n", 110'000));
  }
}

TEST_CASE("a file too large for the memory limit is refused with its whole need") {
  const InCall call({.max_memory = 1 << 20});
  CHECK_THROWS_WITH(
      read_text(file_of(repeated("1234567\n", 1 << 19)), {.per_byte = 1, .per_line = 4}),
      mentions("needs about 6 MB"));
}

}  // namespace cachechain
