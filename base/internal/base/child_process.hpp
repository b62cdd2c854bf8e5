#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace cachechain {

struct ChildOutput {
  std::string out;
  std::string err;
};

/// Runs a program directly, with no shell and no input. Throws NoAnswer, with the command and the
/// end of its output, if it cannot start, fails, outlasts `seconds` or floods its output. Neither
/// it nor anything in its process group is left running.
ChildOutput run_child(const std::vector<std::string>& words, double seconds);

/// Throws the same kind of complaint about a program that ended well but is of no use.
[[noreturn]] void complain_of(const std::vector<std::string>& words, const std::string& what,
                              const ChildOutput& output);

/// The words as a shell would need them, for the user to repeat.
std::string shell_line(const std::vector<std::string>& words);

/// A private temporary folder for children's files, which is removed with all that is in it.
class ChildWorkspace {
 public:
  ChildWorkspace();
  ~ChildWorkspace();
  ChildWorkspace(const ChildWorkspace&) = delete;
  ChildWorkspace& operator=(const ChildWorkspace&) = delete;

  const std::filesystem::path& folder() const { return folder_; }

 private:
  std::filesystem::path folder_;
};

}  // namespace cachechain
