#pragma once

#include <memory>

#include "study/sweep/transport.hpp"

namespace cachechain {

/// MPI lives in a module that is loaded only for `--mpi`, so that nothing else pays for its
/// libraries or needs them. Refuses if this build has none.
std::unique_ptr<Transport> load_mpi();

}  // namespace cachechain

/// The module's one symbol. The caller owns the result, and may call this once.
extern "C" cachechain::Transport* cachechain_open_transport();
