#include <algorithm>
#include <cmath>
#include <numeric>

#include "cachechain/montecarlo/estimate.hpp"
#include "montecarlo/distributions.hpp"

namespace cachechain {

Interval interval_of(std::string name, std::vector<double> samples, double confidence) {
  if (samples.empty() || !(confidence > 0 && confidence < 1)) {
    throw BadInput("an interval needs samples and a confidence between 0 and 1");
  }
  const double count = samples.size();
  // Measuring from the first sample makes equal samples give their value and no spread, exactly.
  double offset = 0;
  double squares = 0;
  for (const double sample : samples) {
    offset += (sample - samples.front()) / count;
  }
  const double mean = samples.front() + offset;
  for (const double sample : samples) {
    squares += (sample - mean) * (sample - mean);
  }
  double error = std::nan("");
  double half_width = error;
  if (count > 1) {
    error = std::sqrt(squares / (count - 1) / count);
    half_width = error * student_point(count - 1, (1 - confidence) / 2);
  }
  return {std::move(name), mean, error, mean - half_width, mean + half_width, std::move(samples)};
}

}  // namespace cachechain
