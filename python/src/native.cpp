// The module cachechain._native. It knows no option by name: all come from the verbs' own tables.

#include <fmt/format.h>
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "base/task.hpp"
#include "classroom/verbs.hpp"
#include "formats/output/json.hpp"
#include "formats/output/markup.hpp"
#include "formats/output/output_file.hpp"
#include "models/policy_facts.hpp"
#include "src/conversions.hpp"
#include "src/python_cache.hpp"
#include "src/python_rule.hpp"
#include "study/answer.hpp"
#include "study/options/usable_options.hpp"

namespace nb = nanobind;

namespace cachechain {
namespace {

template <class... Element>
using Vector = nb::ndarray<Element..., nb::ro, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Options = std::vector<std::pair<nb::bytes, nb::bytes>>;

/// What a call's thread shares with the Python thread that waits for it.
class Job {
 public:
  void stop() { stop_.request_stop(); }

  /// The progress line, and the notes since the last time.
  nb::tuple news() {
    const std::scoped_lock lock(mutex_);
    return nb::make_tuple(python_text(line_), std::exchange(notes_, {}));
  }

  RunOptions options() {
    return {.progress =
                [this](std::string_view line) {
                  const std::scoped_lock lock(mutex_);
                  line_ = line;
                },
            .stop = stop_.get_token()};
  }

  void note(const Message& message) {
    const std::scoped_lock lock(mutex_);
    notes_.push_back(message);
  }

  /// Runs `work` without the GIL, so that it reports progress here and can be stopped.
  template <class Work>
  auto watch(Work&& work) {
    const nb::gil_scoped_release unlocked;
    const Watch watching = Watch::of(options());
    return std::forward<Work>(work)();
  }

 private:
  std::stop_source stop_;
  std::mutex mutex_;
  std::string line_;
  Notes notes_;
};

std::vector<Setting> settings_of(const Options& options) {
  std::vector<Setting> settings;
  for (const auto& [name, values] : options) {
    settings.emplace_back(string_of(name), parts_of(values));
  }
  return settings;
}

Scenario scenario_of(const nb::bytes& system, const nb::bytes& file, const Options& options,
                     const nb::bytes& program) {
  return {string_of(system), string_of(file), settings_of(options), parts_of(program)};
}

void add_file(Scenario& scenario, const std::string& name, const nb::bytes& bytes) {
  scenario.files[name] = string_of(bytes);
}

void add_table(Scenario& scenario, const std::string& name, const nb::bytes& rows,
               std::optional<bool> header) {
  scenario.tables[name] = {string_of(rows), header};
}

void set_matrix(Scenario& scenario, Job& job, const nb::bytes& labels,
                const Vector<std::int64_t>& rows, const Vector<std::int64_t>& columns,
                const nb::bytes& values) {
  Matrix& matrix = scenario.matrix.emplace(Matrix{.labels = parts_of(labels)});
  job.watch([&, text = values.c_str()]() mutable {
    const Task task("reading the matrix", rows.size());
    Pace pace;
    for (std::size_t i = 0; i < rows.size(); ++i, text += std::strlen(text) + 1) {
      const std::size_t row = rows(i);
      const std::size_t column = columns(i);
      try {
        matrix.cells.push_back({row, column, Number::parse(text)});
      } catch (const BadInput& problem) {
        throw BadInput(format_message("{}: from {} to {}: {}", Message::Culprit{"matrix"},
                                      in_quotes(matrix.labels.at(row)),
                                      in_quotes(matrix.labels.at(column)), problem.what()));
      }
      pace.step();
    }
  });
}

void set_trace(Scenario& scenario, const Vector<>& ids) {
  if (ids.itemsize() == sizeof(std::uint32_t)) {
    scenario.trace = std::span(static_cast<const std::uint32_t*>(ids.data()), ids.size());
  } else {
    scenario.trace = std::span(static_cast<const std::uint64_t*>(ids.data()),
                               ids.nbytes() / sizeof(std::uint64_t));
  }
}

void add_rule(Scenario& scenario, nb::handle rule) {
  scenario.rules.push_back(policy_of_python(rule));
}

void set_cache(Scenario& scenario, nb::handle make) {
  scenario.cache = cache_maker_of(make);
  scenario.event_cache = event_cache_maker_of(make);
}

/// The result as text or HTML. Unless `wording` is None, it spells the options in the paragraphs.
nb::str shown(const Answer& answer, Job& job, bool as_web_page, nb::handle wording) {
  Document document = job.watch(answer.views().document);
  for (Document::Block& block : document.blocks) {
    if (auto* paragraph = std::get_if<Document::Paragraph>(&block);
        paragraph != nullptr && !wording.is_none()) {
      paragraph->message = nb::cast<std::string>(spelled(paragraph->message, wording));
    }
  }
  return python_text(job.watch([&] { return (as_web_page ? html_blocks : as_text)(document); }));
}

nb::list option_rows(const OptionGroups& groups) {
  // In the order of OptionType.
  constexpr std::array types{"flag",    "integer", "probability", "real",
                             "amounts", "text",    "path",        "table"};
  nb::list rows;
  for (const OptionGroup& group : groups) {
    for (const Option& option : group.options) {
      rows.append(nb::make_tuple(option.name, types.at(static_cast<int>(option.type)), option.alias,
                                 option.placeholder, option.joint, option.repeatable,
                                 Message(group.title), Message(option.help)));
    }
  }
  return rows;
}

void bind_tables(nb::module_& module) {
  module.attr("version") = CACHECHAIN_VERSION;
  module.def("rule_name", [](const std::string& name) { return rule_name(name); });
  module.def("systems", [] { return names_in(all_systems()); });
  module.def("options", [](const std::string& verb, const std::string& system, bool only_usable) {
    return option_rows((only_usable ? usable_options : options_of)(
        named_in(all_verbs(), "verb", verb), named_in(all_systems(), "system", system)));
  });
}

void bind_answers(nb::module_& module) {
  nb::class_<Message>(module, "Message")
      .def(nb::init<>())
      .def("spelled", spelled)
      // An exception holds its message, and must survive being sent to another process.
      .def("__reduce__", [](const Message& message) {
        return nb::make_tuple(nb::str("").type(), nb::make_tuple(python_text(message.text())));
      });
  nb::class_<Json>(module, "Json")
      .def("names",
           [](const Json& json) {
             nb::list names;
             for (const auto& member : json.items()) {
               names.append(python_text(member.key()));
             }
             return names;
           })
      .def("member",
           [](const Json& json, const std::string& name) { return python_value(json.at(name)); });
  nb::class_<Table>(module, "Table")
      .def("names", [](const Table& table) { return python_value(table.columns); })
      .def("column", python_column);
  nb::class_<Answer>(module, "Answer")
      .def_prop_ro("status", [](const Answer& answer) { return static_cast<int>(answer.status()); })
      .def_prop_ro(
          "notes",
          [](const Answer& answer) {
            Notes notes = answer.notes();
            std::ranges::copy(answer.views().remarks, std::back_inserter(notes));
            return notes;
          },
          nb::rv_policy::move)
      .def("raise_failure",
           [](const Answer& answer) {
             if (answer.failure()) {
               std::rethrow_exception(answer.failure());
             }
           })
      .def("json", [](const Answer& answer, Job& job) { return job.watch(answer.views().json); })
      .def("table", [](const Answer& answer, Job& job) { return job.watch(answer.views().table); })
      .def("shown", shown, nb::arg(), nb::arg(), nb::arg().none())
      .def("text",
           [](const Answer& answer, Job& job, const std::string& format) {
             return python_text(job.watch([&] { return answer.text(format); }));
           })
      .def("picture",
           [](const Answer& answer, Job& job, const nb::bytes& name, const Options& options) {
             const std::string bytes =
                 job.watch([&, file = string_of(name), settings = settings_of(options)] {
                   return answer.picture(file, settings);
                 });
             return nb::bytes(bytes.data(), bytes.size());
           });
  module.def("write_file", [](const nb::bytes& name, const nb::bytes& bytes) {
    write_file(string_of(name), string_of(bytes));
  });
}

void bind_calls(nb::module_& module) {
  nb::class_<Job>(module, "Job").def(nb::init<>()).def("stop", &Job::stop).def("news", &Job::news);
  nb::class_<Scenario>(module, "Scenario")
      .def(nb::new_(&scenario_of))
      .def("add_file", add_file)
      .def("add_table", add_table, nb::arg(), nb::arg(), nb::arg().none())
      .def("add_rule", add_rule, nb::keep_alive<1, 2>())
      .def("set_cache", set_cache, nb::keep_alive<1, 2>())
      .def("set_matrix", set_matrix)
      .def("set_trace", set_trace, nb::keep_alive<1, 2>());
  module.def("run", [](Job& job, const std::string& verb, const Scenario& scenario) {
    const nb::gil_scoped_release unlocked;
    return std::make_unique<Answer>(all_verbs(), verb, scenario, job.options(),
                                    std::bind_front(&Job::note, &job));
  });
}

}  // namespace
}  // namespace cachechain

NB_MODULE(_native, module) {
  // A notebook's history holds results until the process ends, which is no leak.
  nb::set_leak_warnings(false);
  cachechain::translate_errors();
  cachechain::bind_tables(module);
  cachechain::bind_answers(module);
  cachechain::bind_calls(module);
}
