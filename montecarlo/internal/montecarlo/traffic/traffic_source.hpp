#pragma once

#include <cstdint>
#include <vector>

#include "models/request_source.hpp"
#include "models/traffic/traffic.hpp"
#include "montecarlo/alias_table.hpp"

namespace cachechain {

/// The requests of fitted traffic, without end. They have times, in the traffic's own unit, and
/// sizes if the traffic has any. Contents are numbered from 0 as they appear.
///
/// The stream is stationary from its first request on. It starts with the contents that are alive
/// at a typical moment, and one more that is requested just then (Slivnyak's theorem).
class TrafficSource final : public RequestSource {
 public:
  /// The traffic must outlive the source.
  TrafficSource(const Traffic& traffic, const Stream& stream);

  RequestBatch next() override;

  /// Roughly the memory that a source takes.
  static double bytes(const Traffic& traffic);

 private:
  static constexpr Content unnumbered = UINT32_MAX;

  /// A content that will be requested.
  struct Pending {
    double time = 0;
    Content content = unnumbered;
    std::uint16_t kind = 0;
    std::uint8_t size = 0;
    /// Of its life, with the one that this request belongs to.
    std::uint8_t phases_left = 0;
  };
  /// Draws a class's finite gaps by their bins, and its sizes.
  struct ClassTables {
    AliasTable gaps;
    AliasTable sizes;
  };

  void add_alive_contents(std::size_t kind);
  void add_content(std::size_t kind, double time, int phases_left);
  void schedule(const Pending& pending);
  /// Moves on to the content's next request. Its time is infinite if there is none.
  void advance(Pending& pending);
  /// Makes all the requests of the next window of time, in any order.
  void draw_window();
  void sort_window();

  const Traffic& traffic_;
  Stream stream_;
  std::vector<ClassTables> tables_;
  AliasTable newcomers_;
  double birth_gap_;
  double next_birth_ = 0;
  /// A calendar queue: a ring of windows of time, which reaches past the longest gap.
  double width_;
  std::vector<std::vector<Pending>> windows_;
  std::uint64_t window_ = 0;
  Content numbered_ = 0;
  std::vector<Pending> drawn_;
  std::vector<Pending> sorted_;
  std::vector<std::uint32_t> cell_ends_;
  RequestColumns columns_;
};

}  // namespace cachechain
