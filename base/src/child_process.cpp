#include "base/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fstream>
#include <optional>
#include <thread>
#include <utility>

#include "base/task.hpp"
#include "base/text.hpp"
#include "cachechain/base/program_errors.hpp"

namespace cachechain {
namespace {

constexpr std::size_t usual_most_output = 16 << 20;

struct Trouble {
  enum class Kind { no_start, out_of_reach, failure };
  Kind kind;
  std::string what;
};

class Pipe {
 public:
  Pipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0) {
      throw NoAnswer(fmt::format("cannot make a pipe: {}", std::strerror(errno)));
    }
  }
  ~Pipe() {
    close(ends_[0]);
    close(ends_[1]);
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;

  int reader() const { return ends_[0]; }
  int writer() const { return ends_[1]; }
  void close_writer() { close(std::exchange(ends_[1], -1)); }

 private:
  std::array<int, 2> ends_{};
};

// Container images often make Python flush every line, which doubles the time for a long input.
std::vector<char*> environment_for(bool has_input) {
  std::vector<char*> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!has_input || !std::string_view(*variable).starts_with("PYTHONUNBUFFERED=")) {
      variables.push_back(*variable);
    }
  }
  variables.push_back(nullptr);
  return variables;
}

class Child {
 public:
  Child(std::vector<std::string> words, const std::filesystem::path& input)
      : most_output_(usual_most_output + (input.empty() ? 0 : 2 * file_size(input))) {
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
    std::vector<char*> variables = environment_for(!input.empty());
    Pipe failure;
    pid_ = fork();
    if (pid_ == 0) {
      setpgid(0, 0);
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      dup2(open(input.empty() ? "/dev/null" : input.c_str(), O_RDONLY | O_CLOEXEC), STDIN_FILENO);
      dup2(out_.writer(), STDOUT_FILENO);
      dup2(err_.writer(), STDERR_FILENO);
      execvpe(arguments[0], arguments.data(), variables.data());
      const int cause = errno;
      _exit(write(failure.writer(), &cause, sizeof cause) < 0 ? 126 : 127);
    }
    start_error_ = pid_ < 0 ? errno : 0;
    for (Pipe* pipe : {&out_, &err_, &failure}) {
      pipe->close_writer();
    }
    if (int cause = 0; read(failure.reader(), &cause, sizeof cause) > 0) {
      start_error_ = cause;
    }
  }
  ~Child() {
    if (pid_ > 0) {
      kill(-pid_, SIGKILL);
      kill(pid_, SIGKILL);
      waitpid(pid_, nullptr, 0);
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  /// Collects its output until it ends. Returns what went wrong, or nothing.
  std::optional<Trouble> follow(double seconds, ChildOutput& output) {
    using enum Trouble::Kind;
    if (start_error_ != 0) {
      return Trouble{start_error_ == E2BIG ? out_of_reach : no_start,
                     fmt::format("could not be started: {}", std::strerror(start_error_))};
    }
    const auto start = std::chrono::steady_clock::now();
    std::array<pollfd, 2> streams{{{out_.reader(), POLLIN, 0}, {err_.reader(), POLLIN, 0}}};
    siginfo_t end{};
    // The pipes may stay open in a grandchild, so the end of the output is no sign of the end.
    for (bool more = true; more || end.si_pid == 0;) {
      if (end.si_pid == 0 && waitid(P_PID, pid_, &end, WEXITED | WNOHANG | WNOWAIT) != 0) {
        pid_ = 0;
        return Trouble{no_start,
                       "ended without an exit status, as happens where SIGCHLD is ignored"};
      }
      const bool open = streams[0].fd >= 0 || streams[1].fd >= 0;
      const int patience = open ? 20 : 1;
      more = poll(streams.data(), streams.size(), end.si_pid != 0 ? 0 : patience) > 0;
      const std::size_t before = output.out.size();
      collect(streams[0], output.out);
      if (before > 4096 && output.out.size() - before < 1024) {
        // Waking for each line of a program that flushes them all would slow it down severalfold.
        std::this_thread::sleep_for(std::chrono::microseconds(300));
      }
      collect(streams[1], output.err);
      advance_task(0);

      if (output.out.size() + output.err.size() > most_output_) {
        return Trouble{failure, fmt::format("printed more than {} MB", most_output_ >> 20)};
      }
      if (std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() >
          seconds) {
        return Trouble{out_of_reach,
                       fmt::format("was still running after the time limit of {} s", seconds)};
      }
    }
    if (end.si_code != CLD_EXITED) {
      return Trouble{failure, fmt::format("was killed by signal {} ({})", end.si_status,
                                          strsignal(end.si_status))};
    }
    if (end.si_status != 0) {
      return Trouble{failure, fmt::format("ended with exit status {}", end.si_status)};
    }
    return std::nullopt;
  }

 private:
  static void collect(pollfd& stream, std::string& text) {
    if (stream.fd >= 0 && std::exchange(stream.revents, 0) != 0) {
      std::array<char, 1 << 16> block{};
      const ssize_t count = read(stream.fd, block.data(), block.size());
      text.append(block.data(), std::max<ssize_t>(count, 0));
      stream.fd = count == 0 ? -1 : stream.fd;
    }
  }

  /// More for a program that answers each line of an input.
  std::size_t most_output_;
  Pipe out_;
  Pipe err_;
  pid_t pid_ = 0;
  int start_error_ = 0;
};

std::string last_lines(std::string_view title, std::string_view text) {
  text = trimmed(text);
  std::vector<std::string> lines =
      split(text.substr(text.size() - std::min<std::size_t>(text.size(), 600)), '\n');
  lines.erase(lines.begin(), lines.end() - std::min<std::size_t>(lines.size(), 8));
  std::ranges::transform(lines, lines.begin(), one_line);
  return text.empty() ? ""
                      : fmt::format("\n  end of its {}:\n    {}", title, joined(lines, "\n    "));
}

std::string complaint(const std::vector<std::string>& words, const std::string& what,
                      const ChildOutput& output) {
  return fmt::format("the program {}\n  command: {}{}{}", what,
                     one_line(shell_line(words).substr(0, 2000)), last_lines("output", output.out),
                     last_lines("error output", output.err));
}

}  // namespace

std::string shell_line(const std::vector<std::string>& words) {
  std::vector<std::string> quoted;
  for (const std::string& word : words) {
    const auto is_plain = [](unsigned char c) {
      return std::isalnum(c) != 0 ||
             std::string_view("_-+=.,:/%@").find(c) != std::string_view::npos;
    };
    std::string inner;
    std::ranges::for_each(word, [&](char c) { inner += c == '\'' ? "'\\''" : std::string(1, c); });
    quoted.push_back(!word.empty() && std::ranges::all_of(word, is_plain) ? word
                                                                          : "'" + inner + "'");
  }
  return joined(quoted, " ");
}

void complain_of(const std::vector<std::string>& words, const std::string& what,
                 const ChildOutput& output) {
  throw ProgramFailed(complaint(words, what, output));
}

ChildOutput run_child(const std::vector<std::string>& words, double seconds,
                      const std::filesystem::path& input) {
  ChildOutput output;
  const std::optional<Trouble> trouble = Child(words, input).follow(seconds, output);
  if (!trouble) {
    return output;
  }
  if (trouble->kind == Trouble::Kind::no_start) {
    throw NoAnswer(complaint(words, trouble->what, output));
  }
  if (trouble->kind == Trouble::Kind::out_of_reach) {
    throw OutOfReach(complaint(words, trouble->what, output));
  }
  complain_of(words, trouble->what, output);
}

std::filesystem::path new_private_folder() {
  std::string pattern = (std::filesystem::temp_directory_path() / "cachechain-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) {
    throw NoAnswer(fmt::format("cannot make the folder {}: {}", pattern, std::strerror(errno)));
  }
  return pattern;
}

ChildWorkspace::~ChildWorkspace() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

}  // namespace cachechain
