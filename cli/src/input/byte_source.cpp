#include "cli/src/input/byte_source.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <zstd.h>

#include <cstring>

#include "cachechain/models/errors.hpp"
#include "models/src/text.hpp"

namespace cachechain {
namespace {

constexpr std::size_t piece_bytes = 1 << 18;

// A zstd frame, or one of the skippable frames that parallel packers put first.
bool is_zstd(std::string_view bytes) {
  return bytes.starts_with("\x28\xB5\x2F\xFD") ||
         (bytes.size() > 4 && (bytes[0] & 0xF0) == 0x50 && bytes.substr(1, 3) == "\x2A\x4D\x18");
}

}  // namespace

struct ByteSource::Unpacking {
  std::unique_ptr<ZSTD_DStream, decltype(&ZSTD_freeDStream)> stream{ZSTD_createDStream(),
                                                                    ZSTD_freeDStream};
  std::size_t position = 0;
  bool inside_frame = false;
};

ByteSource::ByteSource(const std::filesystem::path& path)
    : name_(path == "-" ? "standard input" : path.string()),
      descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) {
    throw BadInput(fmt::format("cannot read {}: {}", name_, std::strerror(errno)));
  }
}

ByteSource::~ByteSource() { close(descriptor_); }

std::size_t ByteSource::read_raw(std::string& bytes) {
  const std::size_t before = bytes.size();
  bytes.resize(before + piece_bytes);
  std::size_t filled = 0;
  for (ssize_t count = 1; count != 0 && filled < piece_bytes;
       filled += std::max<ssize_t>(count, 0)) {
    count = read(descriptor_, &bytes[before + filled], piece_bytes - filled);
    if (count < 0 && errno != EINTR) {
      throw BadInput(fmt::format("cannot read {}: {}", name_, std::strerror(errno)));
    }
  }
  bytes.resize(before + filled);
  raw_bytes_ += filled;
  return filled;
}

bool ByteSource::read_more(std::string& bytes) {
  if (raw_bytes_ == 0) {
    read_raw(packed_);
    if (packed_.starts_with("\x1F\x8B\x08")) {
      throw BadInput(name_ + " is packed with gzip; pipe it through zcat and give - as the file");
    }
    if (!is_zstd(packed_)) {
      bytes += packed_;
      return !packed_.empty();
    }
    unpacking_ = std::make_unique<Unpacking>();
  }
  return unpacking_ ? unpack_more(bytes) : read_raw(bytes) > 0;
}

bool ByteSource::unpack_more(std::string& bytes) {
  const std::size_t before = bytes.size();
  bytes.resize(before + piece_bytes);
  ZSTD_outBuffer out{&bytes[before], piece_bytes, 0};
  while (out.pos < out.size) {
    if (unpacking_->position == packed_.size()) {
      packed_.clear();
      unpacking_->position = 0;
      if (read_raw(packed_) == 0 && !unpacking_->inside_frame) {
        break;
      }
    }
    ZSTD_inBuffer in{packed_.data(), packed_.size(), unpacking_->position};
    const std::size_t written = out.pos;
    const std::size_t status = ZSTD_decompressStream(unpacking_->stream.get(), &out, &in);
    if (ZSTD_isError(status) != 0) {
      throw BadInput(fmt::format("{} is damaged near byte {}: {}", name_,
                                 grouped(raw_bytes_ - in.size + in.pos),
                                 ZSTD_getErrorName(status)));
    }
    if (packed_.empty() && out.pos == written && status != 0) {
      throw BadInput(fmt::format("{} is truncated: it ends inside a zstd frame, at byte {}", name_,
                                 grouped(raw_bytes_)));
    }
    unpacking_->position = in.pos;
    unpacking_->inside_frame = status != 0;
  }
  bytes.resize(before + out.pos);
  return out.pos > 0;
}

}  // namespace cachechain
