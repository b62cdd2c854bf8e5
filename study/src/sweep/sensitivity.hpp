#pragma once

#include "src/sweep/points.hpp"
#include "study/verbs/verb.hpp"

namespace cachechain {

/// For each metric and numeric option: Spearman's correlation over the points, and the elasticity
/// at the base point, which is the system without `--vary`. The strongest correlation comes first.
Views sensitivity_views(const Points& points, const Invocation& invocation,
                        const OptionValues& scenario);

/// A sweep's views, with that ranking in the document and in the JSON.
Views with_sensitivity(Views sweep, const Views& ranking);

}  // namespace cachechain
