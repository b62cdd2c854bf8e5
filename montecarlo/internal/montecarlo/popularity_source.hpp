#pragma once

#include <array>

#include "models/request_source.hpp"
#include "montecarlo/alias_table.hpp"

namespace cachechain {

/// Independent requests by a popularity law, without end.
class PopularitySource final : public RequestSource {
 public:
  static constexpr std::size_t batch = 512;

  /// With `clients`, each request also comes from one of so many, drawn uniformly.
  PopularitySource(const AliasTable& popularity, const Streams& streams, std::uint32_t clients = 0)
      : popularity_(popularity), stream_(streams(Purpose::requests)), client_count_(clients) {}

  RequestBatch next() override {
    if (client_count_ == 0) {
      popularity_.draw_many(stream_, contents_);
      return {.contents = contents_};
    }
    for (std::size_t i = 0; i < batch; ++i) {
      clients_[i] = stream_.below(client_count_);
      contents_[i] = popularity_(stream_());
    }
    return {.contents = contents_, .clients = clients_};
  }

 private:
  const AliasTable& popularity_;
  Stream stream_;
  std::uint32_t client_count_;
  std::array<Content, batch> contents_{};
  std::array<std::uint32_t, batch> clients_{};
};

}  // namespace cachechain
