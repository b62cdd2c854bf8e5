#include "eventsim/delay_sampler.hpp"

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/lognormal_distribution.hpp>

namespace cachechain {

[[gnu::noinline, gnu::flatten]] void DelayStream::refill() {
  for (std::size_t at = first_; at < ready_.size(); ++at) {
    ready_[at] = boost::random::exponential_distribution<double>()(words_);
  }
  next_ = first_;
}

double DelaySampler::shaped(Stream& stream) const {
  const double shape = law_.shape;
  switch (law_.kind) {
    case DelayLaw::Kind::uniform:
      return 2 * stream.uniform();
    case DelayLaw::Kind::erlang:
      return boost::random::gamma_distribution<double>(shape, 1 / shape)(stream);
    case DelayLaw::Kind::lognormal:
      return boost::random::lognormal_distribution<double>(-shape * shape / 2, shape)(stream);
    default:
      return 1;
  }
}

}  // namespace cachechain
