#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cachechain/base/message.hpp"

namespace cachechain {

struct ChildOutput {
  std::string out;
  std::string err;
};

/// Runs a program directly, with no shell, reading the file `input`. Throws NoAnswer if it cannot
/// start, OutOfReach if it outlasts `seconds`, and ProgramFailed if it fails or floods its output,
/// each with the command and the end of its output. Neither it nor anything in its process group is
/// left running.
ChildOutput run_child(const std::vector<std::string>& words, double seconds,
                      const std::filesystem::path& input = {});

/// Throws ProgramFailed about a program that ended well but is of no use.
[[noreturn]] void complain_of(const std::vector<std::string>& words, const Message& what,
                              const ChildOutput& output);

/// The words as a shell would need them, for the user to repeat.
std::string shell_line(const std::vector<std::string>& words);

/// A new folder among the temporary files, which only this user can read.
std::filesystem::path new_private_folder();

/// A private temporary folder for children's files, which is removed with all that is in it.
class ChildWorkspace {
 public:
  ChildWorkspace() = default;
  ~ChildWorkspace();
  ChildWorkspace(const ChildWorkspace&) = delete;
  ChildWorkspace& operator=(const ChildWorkspace&) = delete;

  const std::filesystem::path& folder() const { return folder_; }

 private:
  std::filesystem::path folder_ = new_private_folder();
};

}  // namespace cachechain
