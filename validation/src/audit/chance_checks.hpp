#pragma once

#include "src/audit/probe.hpp"

namespace cachechain {

constexpr const char* seems_deaf_to_seeds =
    "The program seems to ignore its seed: one trace gave the same answer with six different "
    "seeds.";

/// Means cannot show whether a program draws anything at all. Its counts on given traces can, and
/// this changes the verdict, the diagnosis or the notes where they do.
void look_for_chance(const std::vector<Probe>& probes, const AuditCall& call, Audit& result);

}  // namespace cachechain
