#include "src/delays/request_path.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

namespace cachechain {
namespace {

// P(both channel delays have passed by t, but not the fetch between them)
//   = (μt)² (e^(−θt) − e^(−μt) (1 + x)) / x², where x = (μ − θ) t.
double held_up_by_fetch(double mu, double theta, double t) {
  const double x = (mu - theta) * t;
  if (std::abs(x) >= 1) {
    return std::pow(mu / (mu - theta), 2) * (std::exp(-theta * t) - std::exp(-mu * t) * (1 + x));
  }
  // The difference cancels for near rates, so (eˣ − 1 − x) / x² is summed as a series.
  double series = 0;
  for (int k = 20; k >= 2; --k) {
    series = (1 + x * series) / k;
  }
  return mu * t * mu * t * std::exp(-mu * t) * series;
}

}  // namespace

RequestPath::RequestPath(const Delays& delays, std::vector<Route> routes, bool takes_one)
    : mu_(delays.channel.rate.value()),
      theta_(delays.origin.rate.value()),
      alpha_(delays.timeout.rate.value()),
      gamma_(delays.fallback.rate.value()),
      routes_(std::move(routes)),
      takes_one_(takes_one) {
  if (std::isinf(alpha_)) {
    // Replies that take no time come before a timer that takes none.
    (std::isinf(gamma_) ? point_.by_fallback : at_fallback_) = std::exp(log_unanswered(0));
  }
}

double RequestPath::log_unanswered(double t) const {
  const double on_channels = std::isinf(mu_) ? 0 : std::exp(-mu_ * t) * (1 + mu_ * t);
  double on_fetch = 0;
  if (!std::isinf(theta_)) {
    on_fetch = std::isinf(mu_) ? std::exp(-theta_ * t) : held_up_by_fetch(mu_, theta_, t);
  }
  const auto pending_on = [&](const Route& route) {
    return std::min(on_channels + (route.fetches ? on_fetch : 0), 1.0);
  };
  if (takes_one_) {
    double answered = 0;
    double unanswered = 0;
    for (const Route& route : routes_) {
      answered += route.delivered * (1 - pending_on(route)) / routes_.size();
      unanswered += (route.lost + route.delivered * pending_on(route)) / routes_.size();
    }
    return answered < 0.5 ? std::log1p(-answered) : std::log(unanswered);
  }
  double sum = 0;
  for (const Route& route : routes_) {
    const double pending = pending_on(route);
    sum += route.delivered < 0.5 ? std::log1p(-route.delivered * (1 - pending))
                                 : std::log(route.lost + route.delivered * pending);
  }
  return sum;
}

// Adds what happens to requests that are still sending during [from, to], as seen at `end`.
void RequestPath::advance_within(double from, double to, double end) {
  using Rule = boost::math::quadrature::gauss<double, 10>;
  for (std::size_t node = 0; node < 10; ++node) {
    const double side = node < 5 ? -1 : 1;
    const double before_end =
        (end - to) + (to - from) * (1 - side * Rule::abscissa().at(node % 5)) / 2;
    const double weight = (to - from) * Rule::weights().at(node % 5) / 2;
    const double u = end - before_end;
    const double log_unanswered_now = log_unanswered(u);
    const double sending = std::exp(log_unanswered_now - alpha_ * u);
    const double answered = std::isinf(gamma_) ? 1 : -std::expm1(-gamma_ * before_end);
    const double timeouts = weight * alpha_ * sending;
    point_.waiting_time += weight * sending + timeouts * answered / gamma_;
    point_.by_fallback += timeouts * answered;
    at_fallback_ += timeouts * (1 - answered);
    if (alpha_ == 0) {
      point_.done_time -= weight * std::expm1(log_unanswered_now);
    }
  }
}

RequestPath::Point RequestPath::advance_to(double t) {
  const double step = t - now_;
  if (!std::isinf(gamma_)) {
    const double answered = -at_fallback_ * std::expm1(-gamma_ * step);
    point_.waiting_time += answered / gamma_;
    point_.by_fallback += answered;
    at_fallback_ *= std::exp(-gamma_ * step);
  }
  if (!std::isinf(alpha_) && alpha_ * now_ < 50) {
    // A quick alternative server makes a thin layer at the end of the step, so panels widen from
    // there.
    double to = t;
    for (const double widths : {2, 4, 6, 8, 8, 12}) {
      const double from = std::max(to - widths / gamma_, now_);
      if (from < to) {
        advance_within(from, to, t);
      }
      to = from;
    }
    if (now_ < to) {
      advance_within(now_, to, t);
    }
  }
  now_ = t;
  if (alpha_ > 0) {
    point_.done_time = std::max(t - point_.waiting_time, 0.0);
  }
  return point_;
}

}  // namespace cachechain
