#include "markov/alike/chain_caches.hpp"

#include <algorithm>
#include <numeric>

namespace cachechain {

ChainCaches::ChainCaches(std::vector<std::shared_ptr<CacheStates>> caches,
                         const Popularity& popularity, SharedTiers tiers, std::size_t notes)
    : caches_(std::move(caches)),
      contents_(popularity.size()),
      tiers_(std::move(tiers)),
      notes_(notes),
      named_(caches_.size()) {}

std::string ChainCaches::label(Run alike) const {
  return label_of(std::vector{content_of(alike.first)}, contents_) +
         (alike.count > 1 ? " or alike" : "");
}

StateId ChainCaches::start_with(std::size_t k, std::vector<Content> newest_first) const {
  std::ranges::for_each(newest_first, [&](Content& content) { content = name_of(content); });
  return caches_[k]->start_with(newest_first);
}

StateId ChainCaches::id_of(std::size_t k, CacheState state) const {
  state.rename([&](Content content) { return name_of(content); });
  return caches_[k]->id_of(state);
}

StateId ChainCaches::as_contents(std::size_t k, StateId id) const {
  if (!tiers_) {
    return id;
  }
  CacheState state = (*caches_[k])[id];
  state.rename([&](Content name) { return content_of(name); });
  return caches_[k]->id_of(state);
}

void ChainCaches::cut_at_tiers(Run run) {
  cuts_.push_back(run.first);
  cuts_.push_back(run.end());
  if (run.count > 1) {
    for (std::size_t tier = tiers_->tier_of(run.first); (*tiers_)[tier].end() < run.end(); ++tier) {
      cuts_.push_back((*tiers_)[tier].end());
    }
  }
}

void ChainCaches::cut(const State& state) {
  const auto noted = static_cast<Content>(noted_in(state));
  cuts_.clear();
  cut_at_tiers({0, noted});
  for (Content name = 1; name < noted; ++name) {
    const auto own = state.begin() + size() + name * notes_;
    if (!std::equal(own - notes_, own, own)) {
      cuts_.push_back(name);
    }
  }
  for (std::size_t k = 0; k < size(); ++k) {
    caches_[k]->list_named(state[k], named_[k]);
    std::ranges::for_each(named_[k], [&](Run run) { cut_at_tiers(run); });
  }
}

void ChainCaches::sort_cuts() {
  std::ranges::sort(cuts_);
  cuts_.erase(std::ranges::unique(cuts_).begin(), cuts_.end());
}

std::vector<Run> ChainCaches::roles_in(const State& state) {
  cut(state);
  cut_at_tiers({0, static_cast<Content>(contents_)});
  sort_cuts();
  std::vector<Run> roles(cuts_.size() - 1);
  for (std::size_t at = 0; at < roles.size(); ++at) {
    roles[at] = piece(at);
  }
  return roles;
}

template <class Visit>
void ChainCaches::for_each_piece(Run run, Visit visit) const {
  for (std::size_t at = std::ranges::lower_bound(cuts_, run.first) - cuts_.begin();
       cuts_[at] < run.end(); ++at) {
    visit(at);
  }
}

// A role is a row: the tier, the place in each cache, and the notes. Those that the state says
// nothing of come last, so a piece of them may reach into other tiers without harm.
void ChainCaches::order_by_role(const State& state) {
  const std::size_t pieces = cuts_.size() - 1;
  const std::size_t width = 1 + size() + notes_;
  roles_.assign(pieces * width, ~std::uint32_t{0});
  const auto role = [&](std::size_t at) { return std::span(roles_).subspan(at * width, width); };
  for (std::size_t at = 0; at < pieces; ++at) {
    role(at)[0] = tiers_->tier_of(cuts_[at]);
    for (std::size_t i = 0; i < notes_ && cuts_[at] < noted_in(state); ++i) {
      role(at)[1 + size() + i] = ~state[size() + cuts_[at] * notes_ + i];
    }
  }
  for (std::size_t k = 0; k < size(); ++k) {
    for (std::size_t place = 0; place < named_[k].size(); ++place) {
      for_each_piece(named_[k][place],
                     [&](std::size_t at) { role(at)[1 + k] = caches_[k]->ordered() ? place : 0; });
    }
  }
  order_.resize(pieces);
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::sort(order_, std::ranges::lexicographical_compare, role);
  new_firsts_.resize(pieces);
  for (std::size_t i = 0; i < pieces; ++i) {
    const std::uint32_t tier = role(order_[i])[0];
    new_firsts_[order_[i]] = i > 0 && role(order_[i - 1])[0] == tier
                                 ? new_firsts_[order_[i - 1]] + piece(order_[i - 1]).count
                                 : (*tiers_)[tier].first;
  }
}

void ChainCaches::rename(State& state, State* new_names) {
  if (new_names != nullptr) {
    new_names->resize(noted_in(state));
    std::iota(new_names->begin(), new_names->end(), 0);
  }
  if (!tiers_) {
    return;
  }
  cut(state);
  sort_cuts();
  order_by_role(state);
  work_ += renaming_work(cuts_.size());
  if (std::equal(new_firsts_.begin(), new_firsts_.end(), cuts_.begin())) {
    return;
  }
  for (std::size_t k = 0; k < size(); ++k) {
    renamed_.clear();
    for (const Run run : named_[k]) {
      for_each_piece(
          run, [&](std::size_t at) { renamed_.push_back({new_firsts_[at], piece(at).count}); });
    }
    state[k] = caches_[k]->with_named(state[k], renamed_);
  }
  old_notes_.assign(state.begin() + size(), state.end());
  for_each_piece({0, static_cast<Content>(noted_in(state))}, [&](std::size_t at) {
    const auto [first, count] = piece(at);
    std::copy_n(old_notes_.begin() + first * notes_, count * notes_,
                state.begin() + size() + new_firsts_[at] * notes_);
    if (new_names != nullptr) {
      std::iota(new_names->begin() + first, new_names->begin() + first + count, new_firsts_[at]);
    }
  });
}

}  // namespace cachechain
