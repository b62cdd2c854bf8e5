#include "cachechain/study/study.hpp"

#include "formats/output/json.hpp"
#include "formats/output/output_file.hpp"
#include "study/answer.hpp"

namespace cachechain {

Status Result::status() const { return answer_->status(); }

Result::Result(std::shared_ptr<const Answer> answer)
    : answer_(std::move(answer)), notes_(texts_of(answer_->notes())) {}

std::string Result::text(std::string_view format) const { return answer_->text(format); }

Table Result::table() const { return answer_->views().table(); }

double Result::number(const std::string& pointer) const {
  const Json json = answer_->views().json();
  try {
    return json.at(Json::json_pointer(pointer)).get<double>();
  } catch (const Json::exception&) {
    throw BadInput("this result has no number at " + in_quotes(pointer));
  }
}

void Result::plot(const std::filesystem::path& file, const std::vector<Setting>& options) const {
  write_file(file, answer_->picture(file, options));
}

Result run(std::string_view verb, const Scenario& scenario, const RunOptions& options) {
  const auto answer = std::make_shared<const Answer>(study_verbs(), verb, scenario, options,
                                                     [&](const Message& note) {
                                                       if (options.note) {
                                                         options.note(note.text());
                                                       }
                                                     });
  try {
    if (answer->failure()) {
      std::rethrow_exception(answer->failure());
    }
  } catch (const BadInput& problem) {
    throw Unfinished(problem.message(), Result(answer));
  } catch (const NoAnswer& problem) {
    throw Unfinished(problem.message(), Result(answer));
  }
  return Result(answer);
}

}  // namespace cachechain
