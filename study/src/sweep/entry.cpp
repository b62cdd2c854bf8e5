#include "src/sweep/entry.hpp"

#include "formats/output/json.hpp"

namespace cachechain {

Entry entry_of(std::uint64_t point, Row row, const Json& result) {
  Json json{{"point", point + 1}, {"row", json_of(row)}};
  if (!result.is_null()) {
    json.update(result);
  }
  return {point, std::move(row), !result.is_null(), json_line(json)};
}

std::optional<Entry> entry_in(std::string_view line) {
  const Json json = parse_line(line);
  if (!json.contains("point") || !json["point"].is_number_unsigned() || !json.contains("row")) {
    return std::nullopt;
  }
  std::optional<Row> row = row_in(json["row"]);
  if (!row) {
    return std::nullopt;
  }
  return Entry{json["point"].get<std::uint64_t>() - 1, std::move(*row), json.contains("scenario"),
               std::string(line)};
}

Json json_of(const Entry& entry) {
  Json json = Json::parse(entry.line);
  json["row"] = json_of(entry.row);
  return json;
}

Json parse_line(std::string_view line) {
  return Json::parse(
      line, [](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) { return depth < 32; },
      false);
}

}  // namespace cachechain
