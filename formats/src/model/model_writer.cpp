#include <fmt/format.h>

#include <bit>
#include <boost/crc.hpp>
#include <cmath>
#include <set>

#include "base/text.hpp"
#include "formats/model_file.hpp"
#include "formats/output/json.hpp"
#include "src/model/model_checksum.hpp"

namespace cachechain {
namespace {

void add_to_checksum(const Json& value, boost::crc_32_type& sum) {
  const auto add_text = [&](const std::string& text) {
    sum.process_bytes(text.data(), text.size());
  };
  if (value.is_number()) {
    // Adding 0 turns −0 into 0.
    add_text(fmt::format("{:016x}", std::bit_cast<std::uint64_t>(value.get<double>() + 0.0)));
  } else if (value.is_object()) {
    std::set<std::string> names;
    for (const auto& [name, member] : value.items()) {
      names.insert(name);
    }
    names.erase("checksum");
    for (const std::string& name : names) {
      add_text(name);
      add_to_checksum(value.at(name), sum);
    }
  } else if (value.is_array()) {
    for (const Json& item : value) {
      add_to_checksum(item, sum);
    }
  } else if (value.is_string()) {
    add_text(value.get<std::string>());
  }
  add_text(";");
}

/// An integer without ".0".
Json short_number(double value) {
  return value == std::floor(value) && std::abs(value) < 1e15
             ? Json(static_cast<std::int64_t>(value))
             : Json(value);
}

Json json_of_class(const FittedModel::ContentClass& one) {
  const auto first = std::ranges::find_if(one.gaps, [](std::uint64_t count) { return count > 0; });
  Json json{{"contents", one.contents},
            {"first_bin", first - one.gaps.begin()},
            {"gaps", std::vector(first, one.gaps.end())}};
  for (const auto& [requests, mean_size] : one.sizes) {
    json["sizes"].push_back(Json::array({requests, short_number(mean_size)}));
  }
  return json;
}

Json json_of_curve(const FittedModel::CheckedCurve& curve) {
  Json json{{"policy", curve.policy}, {"axis", axis_names()[static_cast<std::size_t>(curve.axis)]}};
  for (const auto& [at, gap, byte_gap] : curve.points) {
    json["points"].push_back(
        Json::array({short_number(at), short_number(gap), short_number(byte_gap)}));
  }
  return json;
}

}  // namespace

std::string model_checksum(const Json& model) {
  boost::crc_32_type sum;
  add_to_checksum(model, sum);
  return fmt::format("crc32:{:08x}", sum.checksum());
}

Json json_of(const FittedModel& model) {
  Json json{{"format", model_format_name},
            {"version", model_format_version},
            {"distinct", model.distinct},
            {"total_size", short_number(model.total_size)},
            {"seconds", model.seconds ? short_number(*model.seconds) : Json()},
            {"gap_edges", model.gap_edges},
            {"clock", Json::array()},
            {"classes", Json::array()},
            {"checks", Json::array()}};
  for (const auto& [seconds, requests] : model.clock) {
    json["clock"].push_back(Json::array({short_number(seconds), short_number(requests)}));
  }
  std::ranges::transform(model.classes, std::back_inserter(json["classes"]), json_of_class);
  std::ranges::transform(model.checks, std::back_inserter(json["checks"]), json_of_curve);
  json["checksum"] = model_checksum(json);
  return json;
}

std::string model_file_text(const FittedModel& model) {
  const Json json = json_of(model);
  std::vector<std::string> members;
  for (const auto& [name, value] : json.items()) {
    std::string text = json_line(value);
    if (value.is_array() && !value.empty() && value.front().is_object()) {
      std::vector<std::string> lines;
      std::ranges::transform(value, std::back_inserter(lines), json_line);
      text = "[\n    " + joined(lines, ",\n    ") + "\n  ]";
    }
    members.push_back(fmt::format("  \"{}\": {}", name, text));
  }
  return "{\n" + joined(members, ",\n") + "\n}\n";
}

}  // namespace cachechain
