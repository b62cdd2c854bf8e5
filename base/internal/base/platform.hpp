#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>

namespace cachechain {

// What the project asks of the operating system beyond POSIX. This, parallel.hpp and
// src/platform/child.hpp are each written twice: in src/platform/linux/, and in
// src/platform/plain/ for a system with one thread and no other programs, such as a browser.

/// The bytes of memory that this process may use.
double available_memory();

/// Asks for huge pages, before the memory is first touched. A large table then takes fewer page
/// faults to fill, and fewer address translations to read at random. It is only a hint.
void prefer_huge_pages(void* start, std::size_t bytes);
constexpr std::size_t huge_page = 2 << 20;

enum class HardwareEvent { cycles, instructions };
/// The result reads the processor's count of the event for this thread, or NaN if there is none.
std::function<double()> hardware_counter(HardwareEvent event);

/// Whether the path stands for a process's open file, as the target of /dev/stdout does.
bool is_open_descriptor(const std::filesystem::path& path);
/// Opens such a path, a device or a pipe for writing. Returns -1 and sets errno if it cannot.
int open_stream(const std::filesystem::path& path);
/// Replaces the bytes of the file `to` with those of the open file `from`, and keeps all else about
/// it. Returns false and sets errno if that fails.
bool copy_bytes(int from, const std::filesystem::path& to);
/// Locks an open file until it is closed. False if another process holds the lock.
bool try_lock(int descriptor);

/// The folder of the running program; empty if that is not known.
std::filesystem::path own_folder();
/// While the result lasts, this process inherits what its children leave running. When the result
/// ends, those processes are killed. It affects the whole process, so only the command uses it.
std::shared_ptr<void> adopt_orphans();

}  // namespace cachechain
