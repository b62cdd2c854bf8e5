#pragma once

#include <optional>
#include <string>

#include "cli/src/input/byte_source.hpp"
#include "cli/src/input/cells.hpp"

namespace cachechain {

/// The lines of a text too long to hold, in any encoding and with any line ends. Blank lines and
/// those that start with # are passed over.
class LineSource {
 public:
  /// `start` is what has been read from `bytes` already.
  LineSource(ByteSource& bytes, std::string start, std::size_t longest_line = 1 << 20);

  /// The text lasts until the next call.
  std::optional<Line> next();

 private:
  bool decode_more();

  ByteSource& bytes_;
  std::size_t longest_line_;
  std::string raw_;
  /// For UTF-16, with its byte order; else null, and bytes are taken as they are.
  const char* encoding_;
  std::string text_;
  std::size_t at_ = 0;
  std::size_t number_ = 0;
  bool after_return_ = false;
};

}  // namespace cachechain
