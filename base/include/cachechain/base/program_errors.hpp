#pragma once

#include "cachechain/base/errors.hpp"

namespace cachechain {

/// One run of somebody's program crashed or gave no usable answer. An audit records it and goes on.
class ProgramFailed : public NoAnswer {
 public:
  using NoAnswer::NoAnswer;
};

/// The run outlasted its time, or its words do not fit on a command line. In a large scenario that
/// is no fault.
class OutOfReach : public ProgramFailed {
 public:
  using ProgramFailed::ProgramFailed;
};

}  // namespace cachechain
