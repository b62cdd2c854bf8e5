#include "markov/caches/walk.hpp"

#include <deque>
#include <map>

#include "markov/caches/joint_states.hpp"
#include "markov/caches/reduction.hpp"
#include "models/assumptions.hpp"
#include "models/exact_popularity.hpp"

namespace cachechain {
namespace {

constexpr std::size_t most_outcomes_in_a_walk = 20'000;

void require_short_walk(double outcomes) {
  if (outcomes > most_outcomes_in_a_walk) {
    throw Refused(
        "this system is too large to follow request by request; use fewer contents or caches");
  }
}

/// A request that has been to some of the caches.
struct RequestUnderWay {
  Walk::Outcome outcome;
  State state;
};

/// Each way in which the request can go on to its next cache.
void visit_next_cache(const RequestUnderWay& request, JointStates& states,
                      std::vector<RequestUnderWay>& ways) {
  const std::size_t k = request.outcome.events.size();
  const Probability& delivery = states.system().caches()[k].delivery;
  const auto add = [&](Walk::Event event, double probability, StateId to) {
    if (probability > 0) {
      RequestUnderWay& way = ways.emplace_back(request);
      way.outcome.events.push_back(event);
      way.outcome.probability *= probability;
      way.state[k] = to;
    }
  };
  const CacheStates::Step& step = states.bank().step(request.state, k, request.outcome.content);
  for (const CacheStates::Move& move : step.moves) {
    add(step.hit ? Walk::Event::hit : Walk::Event::miss,
        delivery.value() * move.probability<double>(), move.to);
  }
  add(Walk::Event::lost, delivery.complement().value(), request.state[k]);
}

std::vector<RequestUnderWay> finished_requests(const State& state, JointStates& states) {
  std::vector<RequestUnderWay> requests;
  const std::vector<double> q = probabilities_as<double>(states.system().popularity());
  for (const Content content : requested_contents(states.system().popularity())) {
    RequestUnderWay& request = requests.emplace_back();
    request.outcome.content = content;
    request.outcome.probability = q[content];
    request.state = state;
  }
  for (std::size_t k = 0; k < states.caches(); ++k) {
    std::vector<RequestUnderWay> further;
    for (const RequestUnderWay& request : requests) {
      visit_next_cache(request, states, further);
    }
    require_short_walk(further.size());
    requests = std::move(further);
  }
  return requests;
}

}  // namespace

Walk walk_of(const CacheSystem& system) {
  require_covered("following single requests", {}, system.features());
  require_finite_chains(system);
  JointStates states(system, true);
  require_short_walk(states.least_count({.all_full = true}) * system.contents());

  // A deque keeps its states in place while more are found.
  std::deque<State> found;
  std::map<State, std::size_t> places;
  const auto place_of = [&](const State& state) {
    const auto [entry, is_new] = places.emplace(state, found.size());
    if (is_new) {
      found.push_back(state);
    }
    return entry->second;
  };
  states.plant<double>({.all_full = true},
                       [&](const State& state, double /*weight*/) { place_of(state); });

  Walk walk;
  for (Content content = 0; content < system.contents(); ++content) {
    walk.contents.push_back(states.bank().label(Run{content}));
  }
  for (std::size_t outcomes = 0; walk.positions.size() < found.size();) {
    const State& state = found[walk.positions.size()];
    Walk::Position& position = walk.positions.emplace_back();
    position.state = states.label(state);
    for (std::size_t k = 0; k < states.caches(); ++k) {
      const CacheStates& cache = states.bank()[k];
      position.caches.push_back(
          {cache[state[k]].contents(), cache.label(state[k], system.contents())});
    }
    for (RequestUnderWay& request : finished_requests(state, states)) {
      request.outcome.to = place_of(request.state);
      position.outcomes.push_back(std::move(request.outcome));
    }
    outcomes += position.outcomes.size();
    require_short_walk(outcomes);
  }
  if (system.start().kind != Start::Kind::random) {
    states.plant<double>({.start = true}, [&](const State& state, double /*weight*/) {
      if (const auto known = places.find(state); known != places.end()) {
        walk.start = known->second;
      }
    });
  }
  return walk;
}

}  // namespace cachechain
