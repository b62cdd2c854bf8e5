#include "cachechain/models/delays.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/text.hpp"
#include "cachechain/base/errors.hpp"

namespace cachechain {
namespace {

const std::vector<std::string>& delay_law_names() {
  static const std::vector<std::string> names{"exponential", "fixed", "uniform", "erlang",
                                              "lognormal"};
  return names;
}

}  // namespace

Rate::Rate(double value) {
  if (value != std::numeric_limits<double>::infinity()) {
    *this = Rate(Number(value));
  }
}

Rate::Rate(const Number& number) : finite_(number) {
  if (number.value() < 0) {
    throw BadInput(
        fmt::format("the rate {} is negative; give events per unit of time, or inf", text()));
  }
  if (number.value() != 0 && (number.value() < 1e-12 || number.value() > 1e12)) {
    throw BadInput(fmt::format(
        "the rate {} is outside 1e-12 to 1e12; choose another unit of time, or use inf", text()));
  }
}

Rate Rate::parse(std::string_view text) {
  const std::string lower = lower_case(trimmed(text));
  return lower == "inf" || lower == "infinity" || lower == "∞" ? infinite()
                                                               : Rate(Number::parse(text));
}

double Rate::value() const {
  return finite_ ? finite_->value() : std::numeric_limits<double>::infinity();
}

std::string Rate::text() const { return finite_ ? finite_->text() : "inf"; }

DelayLaw DelayLaw::parse(std::string_view text) {
  const std::vector<std::string> parts = split(text, ':');
  DelayLaw law{.kind = static_cast<Kind>(choose("delay law", parts[0], delay_law_names()))};
  const bool has_shape = law.kind == Kind::erlang || law.kind == Kind::lognormal;
  if (parts.size() > (has_shape ? 2 : 1)) {
    throw BadInput(in_quotes(text) +
                   " is not a delay law; only erlang:K and lognormal:SIGMA take a value");
  }
  if (law.kind == Kind::erlang) {
    law.shape = 2;
  }
  if (parts.size() == 2) {
    law.shape = Number::parse(parts[1]).value();
  }
  return law;
}

std::string DelayLaw::text() const {
  const std::string& name = delay_law_names()[static_cast<std::size_t>(kind)];
  return kind == Kind::erlang || kind == Kind::lognormal ? fmt::format("{}:{}", name, shape) : name;
}

}  // namespace cachechain
