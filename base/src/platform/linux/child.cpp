#include "src/platform/child.hpp"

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
#include <thread>
#include <utility>

#include "base/task.hpp"

namespace cachechain {
namespace {

constexpr std::size_t usual_most_output = 16 << 20;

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
  std::optional<ChildTrouble> follow(double seconds, ChildOutput& output) {
    using enum ChildTrouble::Kind;
    if (start_error_ != 0) {
      return ChildTrouble{start_error_ == E2BIG ? out_of_reach : no_start,
                          fmt::format("could not be started: {}", std::strerror(start_error_))};
    }
    const auto start = std::chrono::steady_clock::now();
    std::array<pollfd, 2> streams{{{out_.reader(), POLLIN, 0}, {err_.reader(), POLLIN, 0}}};
    siginfo_t end{};
    // The pipes may stay open in a grandchild, so the end of the output is no sign of the end.
    for (bool more = true; more || end.si_pid == 0;) {
      if (end.si_pid == 0 && waitid(P_PID, pid_, &end, WEXITED | WNOHANG | WNOWAIT) != 0) {
        pid_ = 0;
        return ChildTrouble{no_start,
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
        return ChildTrouble{failure, fmt::format("printed more than {} MB", most_output_ >> 20)};
      }
      if (std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() >
          seconds) {
        return ChildTrouble{out_of_reach,
                            fmt::format("was still running after the time limit of {} s", seconds)};
      }
    }
    if (end.si_code != CLD_EXITED) {
      return ChildTrouble{failure, fmt::format("was killed by signal {} ({})", end.si_status,
                                               strsignal(end.si_status))};
    }
    if (end.si_status != 0) {
      return ChildTrouble{failure, fmt::format("ended with exit status {}", end.si_status)};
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

}  // namespace

std::optional<ChildTrouble> follow_child(const std::vector<std::string>& words, double seconds,
                                         const std::filesystem::path& input, ChildOutput& output) {
  return Child(words, input).follow(seconds, output);
}

}  // namespace cachechain
