#pragma once

#include "src/audit/probe.hpp"

namespace cachechain {

/// Means cannot show whether a program draws anything at all. Its counts on given traces can, and
/// this changes the verdict, the diagnosis or the notes where they do.
void look_for_chance(const std::vector<Probe>& probes, const Simulator& simulator,
                     const AuditOptions& options, Audit& result);

}  // namespace cachechain
