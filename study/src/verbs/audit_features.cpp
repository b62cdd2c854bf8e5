#include "src/verbs/audit_features.hpp"

#include "base/units.hpp"
#include "src/replay/replay_options.hpp"

namespace cachechain {
namespace {

std::optional<std::uint64_t> whole_seconds(const Settings& settings, const std::string& name) {
  if (!settings.has(name)) {
    return std::nullopt;
  }
  return settings.parsed(name, [](const std::string& text) {
    const std::optional<Number> seconds = seconds_with_unit(text);
    return parse_count(seconds ? seconds->text() : text, 1, 1'000'000'000);
  });
}

}  // namespace

OptionGroup stream_feature_options() {
  using enum OptionType;
  return {
      "Sizes, writes, deletes and expiry. With any of these options, the cache reads lines of TIME "
      "get|set|delete ID SIZE, and answers only each get",
      {{"features", text, "LIST", by::audit,
        "What else to test: any of sizes, writes and deletes. With sizes, {capacity} is in bytes"},
       {"on-write", text, "NAME", by::audit,
        "What the cache does on a set: store (the default), invalidate or ignore"},
       {"ttl", amounts, "TIME", by::audit,
        "Test that an entry leaves this long after it was stored. The program gets the time as "
        "{ttl}, in seconds"},
       {"idle", amounts, "TIME", by::audit,
        "Test that an entry leaves this long after it was last stored or hit. The program gets the "
        "time as {idle}"}}};
}

StreamFeatures stream_features(const Settings& settings) {
  const std::vector<std::string> names{"sizes", "writes", "deletes"};
  std::vector<std::string> listed;
  if (settings.has("features")) {
    listed = settings.list(
        "features", [&](const std::string& word) { return names[choose("feature", word, names)]; },
        "");
  }
  StreamFeatures features{
      .sizes = std::ranges::count(listed, "sizes") > 0 || has_byte_unit(settings.text("capacity")),
      .deletes = std::ranges::count(listed, "deletes") > 0,
      .ttl = whole_seconds(settings, "ttl"),
      .idle = whole_seconds(settings, "idle")};
  if (std::ranges::count(listed, "writes") > 0 || settings.has("on-write")) {
    features.writes = on_write_of(settings);
  }
  return features;
}

}  // namespace cachechain
