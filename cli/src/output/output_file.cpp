#include "cli/src/output/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>

#include "cachechain/models/errors.hpp"

namespace cachechain {
namespace {

std::string cannot_write(const std::filesystem::path& path) {
  return fmt::format("cannot write {}: {}", path.string(), std::strerror(errno));
}

}  // namespace

OutputFile::OutputFile(std::filesystem::path path) : path_(std::move(path)) {
  std::error_code unknown;
  const std::filesystem::file_status status = std::filesystem::status(path_, unknown);
  if (exists(status) && (!is_regular_file(status) || path_.string().starts_with("/dev/std"))) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else if (!exists(status) || access(path_.c_str(), W_OK) == 0) {
    // Renaming over a link would replace the link, not the file that it points to.
    path_ = exists(status) ? std::filesystem::canonical(path_) : path_;
    draft_ = fmt::format("{}.{}.part", path_.string(), getpid());
    const int mode = exists(status) ? static_cast<int>(status.permissions()) : 0666;
    unlink(draft_.c_str());
    descriptor_ = open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  }
  if (descriptor_ < 0) {
    throw BadInput(cannot_write(path_));
  }
}

OutputFile::~OutputFile() {
  close(descriptor_);
  if (!draft_.empty()) {
    unlink(draft_.c_str());
  }
}

void OutputFile::write(std::string_view text) { write_fully(descriptor_, text, path_); }

void OutputFile::commit() {
  if (!draft_.empty() && (fsync(descriptor_) != 0 || rename(draft_.c_str(), path_.c_str()) != 0)) {
    throw NoAnswer(cannot_write(path_));
  }
  draft_.clear();
}

void require_writable(const std::filesystem::path& path) {
  // Opening a pipe and closing it again would end its reader.
  if (std::error_code unknown; !std::filesystem::is_fifo(path, unknown)) {
    const OutputFile probe(path);
  }
}

void write_file(const std::filesystem::path& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

void write_fully(int descriptor, std::string_view text, const std::filesystem::path& path) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor, text.data(), text.size());
    if (written < 0 && errno != EINTR) {
      throw NoAnswer(cannot_write(path));
    }
    text.remove_prefix(std::max<ssize_t>(written, 0));
  }
}

}  // namespace cachechain
