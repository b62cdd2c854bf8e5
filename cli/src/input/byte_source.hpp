#pragma once

#include <filesystem>
#include <memory>
#include <string>

namespace cachechain {

/// A file or standard input ("-"), read piece by piece and unpacked if it is zstd.
class ByteSource {
 public:
  explicit ByteSource(const std::filesystem::path& path);
  ~ByteSource();
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;

  const std::string& name() const { return name_; }
  /// Appends the next piece, which is short only at the end. False if nothing was left.
  bool read_more(std::string& bytes);

 private:
  struct Unpacking;

  std::size_t read_raw(std::string& bytes);
  bool unpack_more(std::string& bytes);

  std::string name_;
  int descriptor_;
  std::uint64_t raw_bytes_ = 0;
  std::string packed_;
  std::unique_ptr<Unpacking> unpacking_;
};

}  // namespace cachechain
