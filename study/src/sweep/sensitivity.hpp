#pragma once

#include "src/sweep/points.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {

/// For each metric and numeric option: Spearman's correlation over the points, and the elasticity
/// at the base point, which is the system without `--vary`. The strongest correlation comes first.
Table sensitivity_of(const Points& points, const Invocation& invocation);

}  // namespace cachechain
