#include <fcntl.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "base/platform.hpp"

namespace cachechain {

bool is_open_descriptor(const std::filesystem::path& path) {
  return path.parent_path().filename() == "fd" && path.string().starts_with("/proc/");
}

// Opening one of this process's descriptors anew would lose its position, and fail for a socket.
int open_stream(const std::filesystem::path& path) {
  const std::string number = path.filename();
  if (!path.string().starts_with("/proc/" + std::to_string(getpid()) + "/") || number.empty() ||
      number.size() > 9 || number.find_first_not_of("0123456789") != std::string::npos) {
    return open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  }
  const int descriptor = std::stoi(number);
  if ((fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY) {
    errno = EBADF;
    return -1;
  }
  return fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
}

// The room is taken first, so that a full disk leaves the old bytes as they were.
bool copy_bytes(int from, const std::filesystem::path& to) {
  const int file = open(to.c_str(), O_WRONLY | O_CLOEXEC);
  const off_t size = lseek(from, 0, SEEK_END);
  bool sound = file >= 0 && (size == 0 || fallocate(file, FALLOC_FL_KEEP_SIZE, 0, size) == 0 ||
                             errno == EOPNOTSUPP);
  for (off_t done = 0; sound && done < size;) {
    sound = sendfile(file, from, &done, size - done) > 0;
  }
  sound = sound && ftruncate(file, size) == 0 && fsync(file) == 0;
  if (file >= 0) {
    close(file);
  }
  return sound;
}

// Some network file systems have no locks, and the work then goes on without one.
bool try_lock(int descriptor) {
  return flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

}  // namespace cachechain
