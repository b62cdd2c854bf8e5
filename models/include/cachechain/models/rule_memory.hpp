#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <memory>
#include <sstream>
#include <string>
#include <tuple>
#include <utility>

#include "cachechain/base/errors.hpp"

namespace cachechain {

/// What a user's rule keeps besides its contents: nothing, or one value that has `==`. That is a
/// number, anything with a `std::hash`, or a container, pair or tuple of such.
class RuleMemory {
 public:
  RuleMemory() = default;
  template <class Value>
    requires(!std::same_as<Value, RuleMemory>)
  RuleMemory(Value value)
      : hash_(hash_of(value)), kept_(std::make_shared<const Kept<Value>>(std::move(value))) {}

  bool empty() const { return !kept_; }

  /// `otherwise` if it is empty. Throws BadInput if it holds another type.
  template <class Value>
  Value value_or(const Value& otherwise) const {
    const auto* kept = dynamic_cast<const Kept<Value>*>(kept_.get());
    if (kept == nullptr && !empty()) {
      throw BadInput("the rule asks its memory for another type than it put there");
    }
    return kept != nullptr ? kept->value : otherwise;
  }

  std::size_t hash() const { return hash_; }
  /// As `<<` writes the value; empty if it cannot.
  std::string text() const { return empty() ? "" : kept_->text(); }

  bool operator==(const RuleMemory& other) const {
    return kept_ == other.kept_ ||
           (hash_ == other.hash_ && kept_ && other.kept_ && kept_->equals(*other.kept_));
  }

 private:
  struct AnyKept {
    virtual ~AnyKept() = default;
    virtual bool equals(const AnyKept& other) const = 0;
    virtual std::string text() const = 0;
  };

  template <class Value>
  struct Kept final : AnyKept {
    explicit Kept(Value given) : value(std::move(given)) {}

    bool equals(const AnyKept& other) const override {
      const auto* alike = dynamic_cast<const Kept*>(&other);
      return alike != nullptr && alike->value == value;
    }

    std::string text() const override {
      std::ostringstream out;
      if constexpr (requires { out << value; }) {
        out << value;
      }
      return out.str();
    }

    Value value;
  };

  template <class Value>
  static std::size_t hash_of(const Value& value) {
    if constexpr (requires { std::hash<Value>()(value); }) {
      return std::hash<Value>()(value);
    } else if constexpr (requires { typename Value::hasher; }) {
      // Equal unordered containers may list their parts in different orders.
      std::size_t sum = 0;
      for (const auto& part : value) {
        sum += hash_of(part);
      }
      return sum;
    } else {
      constexpr std::size_t odd_multiplier = 1'000'003;
      std::size_t hash = 1;
      const auto add = [&](const auto& part) { hash = hash * odd_multiplier + hash_of(part); };
      if constexpr (requires { value.begin(); }) {
        for (const auto& part : value) {
          add(part);
        }
      } else {
        std::apply([&](const auto&... parts) { (add(parts), ...); }, value);
      }
      return hash;
    }
  }

  std::size_t hash_ = 0;
  std::shared_ptr<const AnyKept> kept_;
};

}  // namespace cachechain
