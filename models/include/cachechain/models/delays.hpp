#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "cachechain/base/number.hpp"

namespace cachechain {

/// Events per unit of time: a number of at least 0, or infinite for "at once".
class Rate {
 public:
  Rate(double value = 1);
  explicit Rate(const Number& number);
  static Rate infinite() { return {std::numeric_limits<double>::infinity()}; }
  /// Reads a number or "inf".
  static Rate parse(std::string_view text);

  bool is_infinite() const { return !finite_; }
  double value() const;
  /// The exact rate, which must be finite.
  const Number& number() const { return finite_.value(); }
  std::string text() const;

 private:
  std::optional<Number> finite_;
};

/// The shape of a delay's distribution. Its mean is always 1 / rate.
struct DelayLaw {
  enum class Kind { exponential, fixed, uniform, erlang, lognormal };

  Kind kind = Kind::exponential;
  /// Erlang: the number of stages. Lognormal: the standard deviation of the logarithm.
  double shape = 1;

  /// Reads "exponential", "fixed", "uniform", "erlang:K" or "lognormal:SIGMA".
  static DelayLaw parse(std::string_view text);
  std::string text() const;
};

struct Delay {
  Rate rate = 1;
  DelayLaw law;
};

/// The timing of the protocol in docs/delays.md.
struct Delays {
  /// λ, of Poisson requests in total.
  Rate request_rate = 1;
  /// μ, each way between the user and a cache.
  Delay channel;
  /// θ, a cache's fetch from the origin.
  Delay origin{.rate = Rate::infinite()};
  /// α, a request's timer. Rate 0 means that there is none.
  Delay timeout;
  /// γ, the alternative server's reply.
  Delay fallback;
  /// How many requests for one content may be sending at once.
  std::optional<std::size_t> in_flight;
};

}  // namespace cachechain
