#include "src/delays/renewal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/sum.hpp"
#include "base/task.hpp"
#include "base/text.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/delays/solve_delays.hpp"
#include "markov/quantity.hpp"
#include "models/cache_structure.hpp"
#include "src/delays/request_path.hpp"
#include "src/formulas/formulas.hpp"
#include "src/formulas/quadrature.hpp"

namespace cachechain {
namespace {

/// One kind of path at the quadrature's nodes, over panels that each end `growth` times later.
/// Every content with that path shares it.
class PathTable {
 public:
  PathTable(RequestPath path, double first_end, double growth)
      : path_(std::move(path)), first_end_(first_end), growth_(growth) {}

  struct Means {
    Quantity response_time;
    Quantity fallback;
  };

  // A cycle outlasts t with probability G = exp(−r ∫F). Then m = r ∫(1 − F) requests wait, and the
  // alternative server ends it at rate r · by_fallback, serving 1 + m.
  Means means_at(double rate) {
    Quantity length{0.0, 0};
    Quantity waiting = length;
    Quantity served = length;
    double survival = 1;
    for (std::size_t panel = 0; survival > 1e-19; ++panel) {
      if (panel == panels_.size()) {
        add_panel();
      }
      std::array<double, 3> sum{};
      std::array<double, 3> difference{};
      for (std::size_t n = 0; n < quadrature_nodes().size(); ++n) {
        const QuadratureNode& node = quadrature_nodes()[n];
        const RequestPath::Point& point = panels_[panel].points[n];
        survival = std::exp(-rate * point.done_time);
        const std::array terms{survival, survival * point.waiting_time,
                               survival * point.by_fallback * (1 + rate * point.waiting_time)};
        for (std::size_t j = 0; j < 3; ++j) {
          sum.at(j) += node.kronrod * terms.at(j);
          difference.at(j) += (node.kronrod - node.gauss) * terms.at(j);
        }
      }
      // With a timer ∫F is a difference of times near t. G magnifies its rounding by the rate.
      const double width = panels_[panel].width;
      const double rounded =
          path_.has_timer() ? panels_[panel].end : 4 * panels_[panel].points.back().done_time;
      const double rounding = 4e-16 * (4 + rate * rounded);
      const auto part = [&](std::size_t j) {
        return Quantity(width * sum.at(j),
                        width * (std::abs(difference.at(j)) + rounding * sum.at(j)));
      };
      length = length + part(0);
      waiting = waiting + part(1);
      served = served + part(2);
    }
    return {waiting / length, served / length};
  }

 private:
  struct Panel {
    double end = 0;
    double width = 0;
    std::vector<RequestPath::Point> points;
  };

  void add_panel() {
    const double start = panels_.empty() ? 0 : panels_.back().end;
    const double end = panels_.empty() ? first_end_ : start * growth_;
    if (end > 1e300) {
      throw NoAnswer("requests are served too rarely for the integral to converge");
    }
    Panel& panel = panels_.emplace_back(Panel{.end = end, .width = end - start});
    for (const QuadratureNode& node : quadrature_nodes()) {
      panel.points.push_back(path_.advance_to(start + panel.width * node.at));
    }
  }

  RequestPath path_;
  double first_end_;
  double growth_;
  std::vector<Panel> panels_;
};

/// For each pattern of caches that must fetch: the share of all requests at each request rate.
using RenewalInput = std::map<std::vector<bool>, std::map<double, Sum<>>>;

RenewalInput demand_of(const CacheSystem& system, const SolveOptions& options) {
  const std::size_t caches = system.caches().size();
  const bool instant = !caches_affect_time(*system.delays());
  std::vector<std::vector<double>> absent;
  for (std::size_t k = 0; k < caches && !instant; ++k) {
    absent.push_back(absent_for_good<double>(system, ContentTerms::listed(system.popularity()), k));
  }
  const double patterns = draws_frozen_contents(system) && !instant ? std::ldexp(1, caches) : 1;
  require_work(patterns * (2e4 * system.contents() + 1e7 * caches),
               fmt::format("the integral for {} contents", grouped(system.contents())),
               "simulate instead", options);
  RenewalInput demand;
  std::vector<bool> fetches(caches);
  const std::function<void(Content, std::size_t, double)> add = [&](Content i, std::size_t k,
                                                                    double share) {
    if (share > 0 && k == absent.size()) {
      demand[fetches][system.popularity()[i] * system.delays()->request_rate.value()] += share;
    } else if (share > 0) {
      fetches[k] = false;
      add(i, k + 1, share * (1 - absent[k][i]));
      fetches[k] = true;
      add(i, k + 1, share * absent[k][i]);
    }
  };
  const Task task("sorting the demand", system.contents());
  Pace pace;
  for (Content i = 0; i < system.contents(); ++i) {
    pace.step();
    add(i, 0, system.popularity()[i]);
  }
  return demand;
}

Named<Value> renewal_metrics(const CacheSystem& system, const RenewalInput& demand, double growth) {
  const Delays& delays = *system.delays();
  double fastest = delays.request_rate.value();
  for (const Delay* delay : {&delays.channel, &delays.origin, &delays.timeout, &delays.fallback}) {
    fastest = std::max(fastest, delay->rate.is_infinite() ? 0 : delay->rate.value());
  }
  std::array<Sum<>, 2> sums{};
  std::array<double, 2> errors{};
  Task task("integrating", demand.size());
  for (const auto& [fetches, rates] : demand) {
    std::vector<Route> routes;
    for (std::size_t k = 0; k < fetches.size(); ++k) {
      const Probability& delivery = system.caches()[k].delivery;
      routes.push_back({delivery.value(), delivery.complement().value(), fetches[k]});
    }
    PathTable table(RequestPath(delays, routes, system.routing() == Routing::random),
                    1 / (fastest * routes.size()), growth);
    for (const auto& [rate, shares] : rates) {
      const auto [time, fallback] = table.means_at(rate);
      const double share = shares.value();
      sums[0] += share * time.value;
      sums[1] += share * fallback.value;
      errors = {errors[0] + share * time.error, errors[1] + share * fallback.error};
      task.advance(1.0 / rates.size());
    }
  }
  // A content's probability enters as its share and as its rate.
  const double rounding = 2 * miss_weight_error(system) + 2 * Sum<>::roundings * roundoff;
  const auto mean = [&](std::size_t j) {
    return Quantity(sums.at(j).value(), errors.at(j) + rounding * sums.at(j).value());
  };
  return {mean(0).named("response_time"), as_probability(mean(1)).named("fallback")};
}

}  // namespace

bool caches_affect_time(const Delays& delays) {
  return !delays.origin.rate.is_infinite() &&
         (!delays.timeout.rate.is_infinite() || delays.channel.rate.is_infinite());
}

bool renewal_applies(const CacheSystem& system) {
  // A timer that fires at once cancels every fetch, so a cache with room for all would never fill.
  const bool never_fills = system.delays()->timeout.rate.is_infinite();
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    if (is_churning(system, k) || (never_fills && is_saturated(system, k))) {
      return !caches_affect_time(*system.delays());
    }
  }
  return true;
}

Solution solve_renewal(const CacheSystem& system, const SolveOptions& options) {
  const RenewalInput demand = demand_of(system, options);
  Named<Value> metrics;
  for (const double growth : {2.0, 1.3, 1.05}) {
    metrics = renewal_metrics(system, demand, growth);
    if (std::ranges::all_of(metrics, [&](const Value& metric) {
          return *metric.error <= options.tolerance * std::max(1.0, metric.value);
        })) {
      break;
    }
  }
  return {.method = "formula", .metrics = metrics};
}

}  // namespace cachechain
