#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"
#include "formats/model_file.hpp"
#include "formats/output/json.hpp"
#include "formats/text_source.hpp"
#include "models/workload.hpp"
#include "src/model/model_checksum.hpp"

namespace cachechain {
namespace {

/// Far beyond what `fit` writes. They keep a made-up file from taking all the time or memory.
constexpr std::size_t most_model_items = 1000;
constexpr std::size_t most_size_bins = 64;
constexpr double most_model_count = 1e15;

[[noreturn]] void refuse_damage(const std::string& what) {
  throw BadInput(fmt::format("the model is damaged: {}; fit the trace again", what));
}

void require_sound(bool is_sound, const std::string& member) {
  if (!is_sound) {
    refuse_damage(fmt::format("its \"{}\" is out of range or out of order", member));
  }
}

double model_number(const Json& value, const std::string& member, double least, double most) {
  require_sound(value.is_number() && value.get<double>() >= least && value.get<double>() <= most,
                member);
  return value.get<double>();
}

std::uint64_t model_count(const Json& value, const std::string& member, double least = 0) {
  const double count = model_number(value, member, least, most_model_count);
  require_sound(count == std::floor(count), member);
  return static_cast<std::uint64_t>(count);
}

const Json& model_list(const Json& object, const std::string& member, std::size_t least = 0) {
  const Json& list = object.at(member);
  require_sound(list.is_array() && list.size() >= least && list.size() <= most_model_items, member);
  return list;
}

FittedModel::ContentClass class_in(const Json& json, std::size_t bins) {
  FittedModel::ContentClass one{.contents = model_count(json.at("contents"), "contents", 1)};
  const std::uint64_t first_bin = model_count(json.at("first_bin"), "first_bin");
  require_sound(first_bin + model_list(json, "gaps").size() <= bins, "gaps");
  one.gaps.resize(first_bin);
  for (const Json& count : json.at("gaps")) {
    one.gaps.push_back(model_count(count, "gaps"));
  }
  require_sound(one.requests() <= most_model_count, "gaps");
  if (json.contains("sizes")) {
    std::uint64_t requests = 0;
    for (const Json& bin : model_list(json, "sizes")) {
      one.sizes.push_back(
          {model_count(bin.at(0), "sizes", 1), model_number(bin.at(1), "sizes", 0, most_bytes)});
      requests += one.sizes.back().requests;
    }
    require_sound(requests == one.requests() && one.sizes.size() <= most_size_bins, "sizes");
  }
  return one;
}

FittedModel::CheckedCurve curve_in(const Json& json) {
  FittedModel::CheckedCurve curve{json.at("policy").get<std::string>(),
                                  static_cast<FittedModel::Axis>(choose(
                                      "axis", json.at("axis").get<std::string>(), axis_names()))};
  for (const Json& point : model_list(json, "points", 1)) {
    const double least = curve.points.empty() ? 0 : curve.points.back().at;
    curve.points.push_back({model_number(point.at(0), "points", least, 1e30),
                            model_number(point.at(1), "points", -1, 1),
                            model_number(point.at(2), "points", -1, 1)});
  }
  return curve;
}

void read_clock(const Json& json, FittedModel& model) {
  if (json.at("seconds").is_null()) {
    return;
  }
  model.seconds = model_number(json.at("seconds"), "seconds", 1e-30, 1e30);
  for (const Json& point : model_list(json, "clock")) {
    const FittedModel::ClockPoint before =
        model.clock.empty() ? FittedModel::ClockPoint() : model.clock.back();
    model.clock.push_back(
        {model_number(point.at(0), "clock", std::nextafter(before.seconds, HUGE_VAL), 1e30),
         model_number(point.at(1), "clock", before.requests, most_model_count)});
  }
}

FittedModel model_in(const Json& json) {
  if (json.at("checksum") != model_checksum(json)) {
    refuse_damage("its values do not match its checksum");
  }
  FittedModel model{.distinct = model_count(json.at("distinct"), "distinct", 1),
                    .total_size = model_number(json.at("total_size"), "total_size", 0, 1e30)};
  for (const Json& edge : model_list(json, "gap_edges", 2)) {
    const double least = model.gap_edges.empty() ? 0 : model.gap_edges.back() + 1;
    model.gap_edges.push_back(model_count(edge, "gap_edges", least));
  }
  require_sound(model.gap_edges.front() == 0, "gap_edges");
  for (const Json& one : model_list(json, "classes", 1)) {
    model.classes.push_back(class_in(one, model.gap_edges.size() - 1));
    require_sound(model.classes.back().sizes.empty() != model.has_sizes(), "sizes");
  }
  read_clock(json, model);
  std::ranges::transform(model_list(json, "checks"), std::back_inserter(model.checks), curve_in);
  return model;
}

Json parsed_model(const std::string& text) {
  constexpr int deepest = 8;
  const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
    if (depth > deepest) {
      throw BadInput("this JSON is nested more deeply than any model");
    }
    return true;
  };
  const Json whole = Json::parse(text, shallow, false);
  if (whole.is_discarded() && text.find(model_format_name) != std::string::npos) {
    refuse_damage("it is cut short, or is not valid JSON");
  }
  const Json& model = whole.contains("model") ? whole["model"] : whole;
  if (!model.contains("format") || model["format"] != model_format_name) {
    throw BadInput("this is not a fitted model; the verb fit makes one from a trace");
  }
  return model;
}

}  // namespace

FittedModel read_model(const Source& source) {
  const Text text = read_text(source, {.per_byte = 5, .per_number = 40}, Tidying::none);
  try {
    try {
      const Json json = parsed_model(text.content);
      if (const std::uint64_t version = model_count(json.at("version"), "version", 1);
          version > model_format_version) {
        throw BadInput(
            fmt::format("the model's format is version {}, and this cachechain reads version {}; "
                        "use a newer one",
                        version, model_format_version));
      }
      return model_in(json);
    } catch (const Json::exception&) {
      refuse_damage("a member is missing or of the wrong type");
    }
  } catch (const BadInput& problem) {
    throw BadInput(text.name + ": " + problem.message());
  }
}

}  // namespace cachechain
