#include <fcntl.h>
#include <unistd.h>

#include <cmath>
#include <fstream>

#include "base/parallel.hpp"
#include "base/platform.hpp"
#include "src/platform/child.hpp"

namespace cachechain {

std::size_t thread_count(std::size_t /*threads*/) { return 1; }

void parallel_for(std::size_t count, std::size_t /*threads*/,
                  const std::function<void(std::size_t)>& work) {
  for (std::size_t i = 0; i < count; ++i) {
    work(i);
  }
}

std::optional<ChildTrouble> follow_child(const std::vector<std::string>& /*words*/,
                                         double /*seconds*/, const std::filesystem::path& /*input*/,
                                         ChildOutput& /*output*/) {
  return ChildTrouble{ChildTrouble::Kind::no_start,
                      "could not be started: this build of cachechain runs no other programs"};
}

// This is what 32-bit WebAssembly allows by default. A call's `max_memory` overrides it.
double available_memory() { return 0x1p31; }

void prefer_huge_pages(void* /*start*/, std::size_t /*bytes*/) {}

std::function<double()> hardware_counter(HardwareEvent /*event*/) {
  return [] { return std::nan(""); };
}

bool is_open_descriptor(const std::filesystem::path& /*path*/) { return false; }

int open_stream(const std::filesystem::path& path) {
  return open(path.c_str(), O_WRONLY | O_APPEND);
}

bool copy_bytes(int from, const std::filesystem::path& to) {
  std::string bytes(lseek(from, 0, SEEK_END), '\0');
  return pread(from, bytes.data(), bytes.size(), 0) == std::ssize(bytes) &&
         std::ofstream(to, std::ios::binary) << bytes << std::flush;
}

bool try_lock(int /*descriptor*/) { return true; }

std::filesystem::path own_folder() { return {}; }

std::shared_ptr<void> adopt_orphans() { return nullptr; }

}  // namespace cachechain
