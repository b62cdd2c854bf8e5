#include <fmt/format.h>

#include <array>
#include <cmath>
#include <numeric>

#include "base/messages.hpp"
#include "base/text.hpp"
#include "markov/caches/reduction.hpp"
#include "markov/caches/state_counts.hpp"
#include "markov/chain/builder.hpp"
#include "models/cache_structure.hpp"
#include "models/exact_popularity.hpp"
#include "src/alike/census.hpp"
#include "src/delays/in_flight.hpp"

namespace cachechain {
namespace {

/// A sending request is one number: two bits for its stage at each cache, below a bit that says it
/// exists, or just `at_fallback`.
enum FlightStage : std::uint32_t { lost_or_none, going_up, fetching, going_down };
constexpr std::uint32_t at_fallback = 1;
constexpr std::size_t most_delayed_caches = 15;

FlightStage stage_at(std::uint32_t request, std::size_t k) {
  return request == at_fallback ? lost_or_none : static_cast<FlightStage>(request >> (2 * k) & 3);
}

/// In the order of their places in a state.
std::vector<Content> requested_names(JointStates& states) {
  std::vector<Content> names = requested_contents(states.system().popularity());
  if (states.bank().tiers()) {
    std::iota(names.begin(), names.end(), 0);
  }
  return names;
}

template <class Scalar>
class Protocol {
 public:
  Protocol(std::shared_ptr<JointStates> states, ProtocolLog* log)
      : states_(std::move(states)),
        log_(log),
        delays_(*states_->system().delays()),
        caches_(states_->caches()),
        limit_(*delays_.in_flight),
        requested_(requested_names(*states_)),
        q_(probabilities_as<Scalar>(states_->system().popularity())),
        lambda_(as<Scalar>(delays_.request_rate.number())),
        mu_(rate_of(delays_.channel)),
        theta_(rate_of(delays_.origin)),
        alpha_(rate_of(delays_.timeout)),
        gamma_(rate_of(delays_.fallback)) {
    for (const Cache& cache : states_->system().caches()) {
      delivered_.push_back(as<Scalar>(cache.delivery));
      lost_.push_back(as<Scalar>(cache.delivery.complement()));
    }
  }

  void operator()(const State& state, Expansion<Scalar>& out) {
    out_ = &out;
    const bool logs = log_ != nullptr && !out.is_sample;
    out.rewards[0] += lambda_;
    for (index_ = 0; index_ < requested_.size(); ++index_) {
      const std::size_t first = caches_ + index_ * limit_;
      for (place_ = first; place_ < first + limit_ && state[place_] != 0; ++place_) {
        timed_events(state);
      }
      if (logs) {
        log_->sending.push_back(place_ - first);
      }
      if (place_ < first + limit_) {
        State next = state;
        next[place_] = 1U << (2 * caches_);
        because("");
        send(std::move(next), 0, lambda_ * q_[states_->bank().content_of(requested_[index_])]);
      }
    }
    if (logs) {
      end_log_entry(state);
    }
  }

 private:
  /// None for a delay of zero.
  using Speed = std::optional<Scalar>;

  static Speed rate_of(const Delay& delay) {
    return delay.rate.is_infinite() ? Speed() : as<Scalar>(delay.rate.number());
  }

  const Speed& speed_of(FlightStage stage) const { return stage == fetching ? theta_ : mu_; }

  void set_stage(State& state, std::size_t k, FlightStage stage) const {
    state[place_] = (state[place_] & ~(3U << (2 * k))) | stage << (2 * k);
  }

  /// What happens to the content at hand; empty for a request.
  void because(std::string_view event) const {
    out_->because([&] { return states_->bank().label({requested_[index_]}).append(event); });
  }

  void timed_events(const State& state) {
    if (state[place_] == at_fallback) {
      because(" from fallback");
      reply_from_fallback(state, *gamma_);
      return;
    }
    for (std::size_t k = 0; k < caches_; ++k) {
      if (const FlightStage stage = stage_at(state[place_], k); stage != lost_or_none) {
        because(std::array{"", " at cache", " fetched", " delivered"}.at(stage));
        end_stage(state, k, *speed_of(stage));
      }
    }
    if (*alpha_ != 0) {
      because(" times out");
      time_out(state, *alpha_);
    }
  }

  // Whether a message is lost is drawn when it is sent, which nobody can tell from drawing it
  // later.
  void send(State state, std::size_t k, const Scalar& rate) {
    if (rate != 0 && k == caches_) {
      settle(std::move(state), rate);
    } else if (rate != 0) {
      send(state, k + 1, rate * lost_[k]);
      set_stage(state, k, going_up);
      send(std::move(state), k + 1, rate * delivered_[k]);
    }
  }

  void end_stage(State state, std::size_t k, const Scalar& rate) {
    const FlightStage stage = stage_at(state[place_], k);
    if (stage == going_down) {
      deliver(std::move(state), rate);
      return;
    }
    const CacheStates::Step step = states_->bank()[k].step(state[k], requested_[index_]);
    if (stage == going_up) {
      out_->rewards[2 + 2 * k] += rate;
      out_->rewards[step.hit ? 3 + 2 * k : 1] += rate;
    }
    if (stage == going_up && !step.hit) {
      set_stage(state, k, fetching);
      settle(std::move(state), rate);
      return;
    }
    set_stage(state, k, going_down);
    for (const CacheStates::Move& move : step.moves) {
      state[k] = move.to;
      settle(state, rate * move.probability<Scalar>());
    }
  }

  void time_out(State state, const Scalar& rate) {
    state[place_] = at_fallback;
    if (gamma_) {
      emit(std::move(state), rate);
    } else {
      reply_from_fallback(std::move(state), rate);
    }
  }

  void reply_from_fallback(State state, const Scalar& rate) {
    out_->rewards[2 + 2 * caches_ + index_] += rate;
    deliver(std::move(state), rate);
  }

  void deliver(State state, const Scalar& rate) {
    std::fill_n(state.begin() + caches_ + index_ * limit_, limit_, 0);
    move_to(state, rate);
  }

  // Whatever takes no time happens now: arrivals, then ends of fetches, deliveries and the timer.
  void settle(State state, const Scalar& rate) {
    for (const FlightStage stage : {going_up, fetching, going_down}) {
      for (std::size_t k = 0; k < caches_ && !speed_of(stage); ++k) {
        if (stage_at(state[place_], k) == stage) {
          end_stage(std::move(state), k, rate);
          return;
        }
      }
    }
    if (alpha_) {
      emit(std::move(state), rate);
    } else {
      time_out(std::move(state), rate);
    }
  }

  void emit(State state, const Scalar& rate) {
    std::ranges::sort(std::span(state).subspan(caches_ + index_ * limit_, limit_), std::greater());
    move_to(state, rate);
  }

  // A state is merged with its image under swapping the first two identical caches. The lesser of
  // the two stands for both.
  void move_to(State& state, const Scalar& rate) {
    const bool mirrored = !states_->mirrors().empty();
    if (mirrored) {
      set_image(state);
      states_->bank().rename(image_, &image_names_);
    }
    states_->bank().rename(state, &names_);
    const bool swaps = mirrored && image_ < state;
    const std::optional<StateId> target = out_->move(swaps ? image_ : state, rate);
    if (log_ != nullptr && target) {
      log_->events.add(*target, to_double(rate));
      log_->renaming.push_back(log_->renamings.add(swaps ? image_names_ : names_));
    }
  }

  void end_log_entry(const State& state) {
    log_->events.end_row();
    const std::size_t first = log_->repeats.size();
    log_->repeats.resize(first + requested_.size());
    if (states_->bank().tiers()) {
      states_->bank().for_each_role(state, [&](Run alike) {
        for (Content name = alike.first + 1; name < alike.end() && name < requested_.size();
             ++name) {
          log_->repeats[first + name] = true;
        }
      });
    }
  }

  void set_image(const State& state) {
    const std::size_t a = states_->mirrors()[0][0];
    const std::size_t b = states_->mirrors()[0][1];
    image_ = state;
    std::swap(image_[a], image_[b]);
    for (std::size_t first = caches_; first < state.size(); first += limit_) {
      const std::span requests = std::span(image_).subspan(first, limit_);
      for (std::uint32_t& request : requests) {
        const std::uint32_t difference = stage_at(request, a) ^ stage_at(request, b);
        request ^= difference << (2 * a) | difference << (2 * b);
      }
      std::ranges::sort(requests, std::greater());
    }
  }

  State image_;
  State names_;
  State image_names_;
  std::shared_ptr<JointStates> states_;
  ProtocolLog* log_;
  Delays delays_;
  std::size_t caches_;
  std::size_t limit_;
  std::vector<Content> requested_;
  std::vector<Scalar> q_;
  Scalar lambda_;
  Speed mu_, theta_, alpha_, gamma_;
  std::vector<Scalar> delivered_;
  std::vector<Scalar> lost_;
  /// The content, among the requested, and the request whose events are being listed.
  std::size_t index_ = 0;
  std::size_t place_ = 0;
  Expansion<Scalar>* out_ = nullptr;
};

// As "AB,AC A:uf C:x": one letter per cache for each sending request, or x at the alternative
// server.
std::string protocol_label(JointStates& states, const std::vector<Content>& requested,
                           const State& state) {
  const std::size_t limit = *states.system().delays()->in_flight;
  std::string label = states.label(state);
  for (std::size_t place = states.caches(); place < state.size(); ++place) {
    if (state[place] != 0) {
      const Content content =
          states.bank().content_of(requested[(place - states.caches()) / limit]);
      label += " " + label_of(std::vector{content}, states.system().contents()) + ":";
      for (std::size_t k = 0; k < states.caches() && state[place] != at_fallback; ++k) {
        label += std::string_view("-ufd")[stage_at(state[place], k)];
      }
      label += state[place] == at_fallback ? "x" : "";
    }
  }
  return label;
}

ModelOutline protocol_outline(const std::shared_ptr<JointStates>& states, std::size_t length) {
  const std::vector<Content> requested = requested_names(*states);
  ModelOutline outline{.continuous = true,
                       .merges_mirrors = !states->mirrors().empty(),
                       .rewards = {"requests", "fetches"}};
  for (std::size_t k = 0; k < states->caches(); ++k) {
    outline.metrics.push_back({cache_hit_name(k), 3 + 2 * k, 2 + 2 * k});
    outline.rewards.push_back(fmt::format("arrivals_{}", k + 1));
    outline.rewards.push_back(fmt::format("hits_{}", k + 1));
  }
  outline.metrics.push_back({"origin_load", 1, 0});
  for (const Content name : requested) {
    outline.rewards.push_back(
        fmt::format("fallback_replies_{}", states->bank().content_of(name) + 1));
  }
  outline.label = [states, requested](const State& state) {
    return protocol_label(*states, requested, state);
  };
  // A snapshot shows the caches alone. With nothing in flight they are a state of the same class.
  outline.state_of = [states, length](const Snapshot& snapshot) {
    State state = states->state_of(snapshot);
    state.resize(length);
    return state;
  };
  return outline;
}

/// With states of `length` numbers: the caches, and then the requests in flight.
template <class Scalar>
Model<Scalar> protocol_model(const std::shared_ptr<JointStates>& states, Seeds seeds,
                             std::size_t length, ProtocolLog* log) {
  Model<Scalar> model{protocol_outline(states, length)};
  model.seeds = [=](const auto& seed) {
    states->plant<Scalar>(seeds, [&](State state, const Scalar& probability) {
      state.resize(length);
      seed(state, probability);
    });
  };
  model.work = [states] { return states->bank().work(); };
  model.expand = Protocol<Scalar>(states, log);
  return model;
}

/// In how many ways one content's requests can be in flight, on average over the contents.
double request_multisets(const CacheSystem& system) {
  const Delays& delays = *system.delays();
  const double limit = *delays.in_flight;
  const double requested = system.popularity().requested();
  double forms = delays.timeout.rate.is_infinite() ? 0 : 1;
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    const Cache& cache = system.caches()[k];
    // A content is fetched while it is held only if another request has brought it.
    const bool fetches_once = limit == 1 || !is_churning(system, k);
    const double fetching_share = fetches_once ? std::max(1 - system.slots(k) / requested, 0.0) : 1;
    const double stages = (delays.channel.rate.is_infinite() ? 0 : 2) +
                          (delays.origin.rate.is_infinite() ? 0 : fetching_share) +
                          (cache.delivery == 1 ? 0 : 1);
    forms *= cache.delivery.value() == 0 ? 1 : std::max(stages, 1.0);
  }
  forms += delays.timeout.rate.value() > 0 && !delays.fallback.rate.is_infinite() ? 1 : 0;
  // The multisets of up to K requests: (forms + K) choose K.
  return std::exp(std::lgamma(forms + limit + 1) - std::lgamma(forms + 1) - std::lgamma(limit + 1));
}

}  // namespace

double in_flight_states(const CacheSystem& system, const SharedTiers& tiers) {
  const bool drawn = system.start().kind == Start::Kind::random;
  const std::size_t requested = system.popularity().requested();
  std::vector<Cache> varying;
  double count = std::pow(request_multisets(system), requested);
  for (std::size_t k = 0; k < system.caches().size(); ++k) {
    const Cache& cache = system.caches()[k];
    if (drawn || is_churning(system, k)) {
      varying.push_back(cache);
      count *=
          is_churning(system, k) && needs_search(system, k)
              ? searched_states(system, k).count
              : arrangements(cache.policy, system.slots(k), drawn ? system.contents() : requested);
    }
  }
  return std::round(tiers ? std::min(count, merged_full_states(*tiers, requested, varying,
                                                               request_multisets(system)))
                          : count);
}

ModelPair in_flight_model(const CacheSystem& system, Seeds seeds, bool merge_mirrors,
                          const SharedTiers& tiers, const SolveOptions& options,
                          const Message& remedy, ProtocolLog* log) {
  require_covered("the chain with delays", {Feature::delays}, system.features());
  require_finite_chains(system);
  const auto states = std::make_shared<JointStates>(system, merge_mirrors, tiers);
  const double requested = system.popularity().requested();
  const double places = requested * *system.delays()->in_flight;
  if (states->caches() > most_delayed_caches) {
    throw Refused(format_message("with delays the chain takes at most {} caches, and not {}; {}",
                                 most_delayed_caches, states->caches(), remedy));
  }
  if (constexpr double most_places = 10'000; places > most_places) {
    throw Refused(format_message(
        "the chain follows {} in flight for each of {}, which is over its limit of {} in all; {}",
        counted(*system.delays()->in_flight, "request"), counted(requested, "content"),
        grouped(most_places), remedy));
  }
  const double count =
      std::max(states->least_count(seeds),
               std::ceil(in_flight_states(system, tiers) / (states->mirrors().empty() ? 1 : 2)));
  require_room(count, stored_state_bytes(2 * places), "about ", remedy, options);
  const std::size_t length = states->caches() + static_cast<std::size_t>(places);
  return model_pair([=]<class Scalar>(const Scalar& /*zero*/) {
    Model<Scalar> model = protocol_model<Scalar>(states, seeds, length, log);
    model.census = [=](double enough) {
      return count_joint_states(*states, seeds, enough, [&](const auto& merged) {
        return protocol_model<double>(merged, seeds, length, nullptr);
      });
    };
    model.remedy = remedy;
    model.expected_states = count;
    // λ, its product with q, and the division by λ later; for each cache a loss and a victim.
    model.rounding = system.popularity().relative_error() + (4 + 4 * states->caches()) * roundoff +
                     states->planting_error(seeds);
    return model;
  });
}

}  // namespace cachechain
