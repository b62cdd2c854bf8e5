#pragma once

#include <map>
#include <memory>

#include "traces/fit.hpp"

namespace cachechain {

/// The capacities or times at which a model is checked, each with whether it is a landmark.
using CheckPoints = std::map<double, bool>;

/// From a tiny share of the axis's extent up to all of it. A long trace gets only the
/// landmarks.
CheckPoints check_points(const FittedModel& model, FittedModel::Axis axis);

/// Adds the capacities in objects at which the model of LRU is further from the trace than at the
/// points on either side, as at the end of a loop. The trace must have only reads.
void add_worst_capacities(const std::shared_ptr<const FittedModel>& model, const RereadTrace& trace,
                          CheckPoints& points);

}  // namespace cachechain
