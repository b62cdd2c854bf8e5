#pragma once

#include <algorithm>
#include <vector>

#include "base/task.hpp"
#include "cachechain/models/popularity.hpp"

namespace cachechain {

/// Removes ever smaller stretches for as long as `still_fails` (Zeller and Hildebrandt's ddmin),
/// which may itself cut the trace that it accepts. It stops after about a third of an audit's work.
template <class Fails>
std::vector<Content> shrunk(std::vector<Content> trace, Fails still_fails) {
  constexpr double budget = 600'000;
  // Starting a program costs about as much as this many requests.
  constexpr double cost_of_start = 6000;
  double spent = 0;
  Task task("shortening the trace", budget);
  for (std::size_t stretch = trace.size() / 2; stretch > 0 && spent < budget;) {
    const std::size_t before = trace.size();
    for (std::size_t end = trace.size(); end >= stretch && trace.size() > stretch && spent < budget;
         end = std::min(end - stretch, trace.size())) {
      std::vector<Content> shorter = trace;
      shorter.erase(shorter.begin() + (end - stretch), shorter.begin() + end);
      spent += cost_of_start + shorter.size();
      task.reach(spent, budget);
      if (still_fails(shorter)) {
        trace = std::move(shorter);
      }
    }
    stretch = std::min(stretch == 1 && trace.size() < before ? 1 : stretch / 2, trace.size() / 2);
  }
  return trace;
}

}  // namespace cachechain
