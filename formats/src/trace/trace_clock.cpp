#include "src/trace/trace_clock.hpp"

#include "base/text.hpp"
#include "base/units.hpp"

namespace cachechain {

bool TraceClock::lacks_unit(const Timestamp& stamp) const {
  // As seconds since 1970 this is in the year 5138, and as milliseconds in 1973.
  constexpr std::int64_t too_late_for_seconds = 100'000'000'000;
  return !options_.unit && !stamp.is_date && stamp.whole >= too_late_for_seconds;
}

std::string TraceClock::shown_time(double time) const {
  return first_ && lacks_unit(*first_) ? counted(time, "unit")
                                       : shown_seconds(time * options_.unit.value_or(1));
}

Message TraceClock::complaint(const Timestamp& stamp) const {
  if (!first_) {
    return format_message("the time {} is too large to be in seconds; give its unit, as in {}",
                          stamp.whole, Remedy{"time-unit", "ms"});
  }
  if (stamp.is_date != first_->is_date) {
    return "some times are dates and others are numbers; write all in one way";
  }
  return format_message(
      "the time runs backwards by {} from an earlier row's, which is more than the slack of {}; "
      "mend either time, or put the rows and the files in order of time. {}",
      shown_time(latest_ - since_first(stamp)), shown_time(options_.slack),
      lacks_unit(*first_)
          ? format_message("If the times are not in seconds, add {}", Remedy{"time-unit"})
          : format_message("A larger {} lets late rows pass, but does not sort them",
                           Remedy{"time-slack"}));
}

void TraceClock::report(Notes& notes) const {
  if (!first_) {
    return;
  }
  Message note = "The trace spans " + shown_time(latest_);
  if (lacks_unit(*first_)) {
    note += format_message(". The times are too large to be seconds; give their unit with {}",
                           Remedy{"time-unit"});
  } else if (!first_->is_date && !options_.unit) {
    note += format_message(", if its times are in seconds; if not, give {}", Remedy{"time-unit"});
  }
  if (steps_back_ > 0) {
    note += fmt::format(
        ". The time steps back in {}, by up to {}. Those rows were given the latest time so far, "
        "so timers may be off by that much",
        counted(steps_back_, "row"), shown_time(longest_step_back_));
  }
  notes.push_back(note + ".");
}

}  // namespace cachechain
