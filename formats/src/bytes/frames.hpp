#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "src/bytes/pieces.hpp"

namespace cachechain {

struct Unpacked {
  std::size_t taken = 0;
  std::size_t given = 0;
  bool ends_frame = false;
  const char* fault = nullptr;
};

/// A file of frames, one after another. `step` unpacks some of its first buffer into its second.
class Frames {
 public:
  using Step = std::function<Unpacked(std::span<char>, std::span<char>)>;

  Frames(Pieces packed, std::string name, Step step)
      : packed_(std::move(packed)), name_(std::move(name)), step_(std::move(step)) {}

  std::size_t operator()(std::span<char> buffer) {
    while (true) {
      if (at_ == piece_.size()) {
        piece_.clear();
        at_ = 0;
        if (!packed_(piece_) && between_frames_) {
          return 0;
        }
      }
      // Tapes and block devices pad a file with zeros, and no frame starts with one.
      if (between_frames_ && piece_[at_] == '\0') {
        const std::size_t end = std::min(piece_.find_first_not_of('\0', at_), piece_.size());
        taken_ += end - std::exchange(at_, end);
        continue;
      }
      const Unpacked done = step_(std::span(piece_).subspan(at_), buffer);
      at_ += done.taken;
      taken_ += done.taken;
      between_frames_ = done.ends_frame;
      if (done.fault != nullptr) {
        throw BadInput(fmt::format("{} cannot be unpacked near byte {}: {}", name_, grouped(taken_),
                                   done.fault));
      }
      if (done.given > 0) {
        return done.given;
      }
      if (piece_.empty() && !between_frames_) {
        throw BadInput(fmt::format("{} is truncated: it ends inside packed data, at byte {}", name_,
                                   grouped(taken_)));
      }
    }
  }

 private:
  Pieces packed_;
  std::string name_;
  Step step_;
  std::string piece_;
  std::size_t at_ = 0;
  std::uint64_t taken_ = 0;
  bool between_frames_ = false;
};

}  // namespace cachechain
