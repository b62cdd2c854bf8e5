#include "base/child_process.hpp"
#include "classroom/exercise.hpp"
#include "command_runner.hpp"

namespace cachechain {

TEST_CASE("the commands of exercise 9 give its key") {
  const Exercise exercise = make_exercise(8, seeded_draws(8, 1));
  std::string command = std::get<Document::Listing>(exercise.statement.blocks[1]).text.substr(11);
  std::erase(command, '\\');
  CHECK(json_from(command)["metrics"]["delivered"]["value"] == exercise.questions[0].answer.value);
  const Json tried =
      json_from(command + " --policy carte-block --vary window=2,5,10,20,40,80,160")["results"];
  const Json& best =
      *std::max_element(tried.begin(), tried.end(), [](const Json& a, const Json& b) {
        return a["metrics"]["delivered"]["value"] < b["metrics"]["delivered"]["value"];
      });
  CHECK(best["scenario"]["window"] == exercise.questions[1].answer.value);
  CHECK(best["metrics"]["delivered"]["value"] == exercise.questions[2].answer.value);
}

TEST_CASE("a wrong answer is told what it probably did") {
  const Scratch scratch;
  const Json key = json_from("exercise start --seed 5 --solution")["questions"];
  const double alike = key[1]["answer"];
  const std::string right = "Answers\n3a = 3\n3b: " + key[1]["fraction"].get<std::string>() +
                            "\r\n(c) " + std::to_string(100 * key[2]["answer"].get<double>()) + "%";
  CHECK_THAT(output_of("exercise start --seed 5 --check " + scratch.write("a", right)),
             mentions("3 of 3 right"));
  const Ran wrong = run("exercise 3 --seed 5 --check " +
                        scratch.write("a", "a;1\nb;" + std::to_string(alike * alike) + "\n"));
  CHECK(wrong.status == 1);
  CHECK_THAT(wrong.out,
             mentions("irreducible") && mentions("not independent") && mentions("missing"));
  check_refused("exercise 3 --check " + scratch.write("a", "a = 1\nb = lots\n"), "line 2");
}

TEST_CASE("a sheet keeps its solutions back unless asked") {
  CHECK_THAT(output_of("exercise 1"), mentions("(1c)") && !mentions("Solution"));
  CHECK_THAT(output_of("exercise 1 --solution"), mentions("```mermaid") && mentions("| from"));
  CHECK_THAT(output_of("exercise 1 --solution --format latex"), mentions("\\begin{tikzpicture}") &&
                                                                    mentions("\\frac{") &&
                                                                    mentions("\\end{document}"));
}

TEST_CASE("the timeout exercise's hand formula is the integral's limit for rare requests") {
  const Exercise exercise = make_exercise(6, seeded_draws(6, 3));
  const std::string command = std::get<Document::Listing>(exercise.solution.blocks.back()).text;
  const Json rare = json_from(command.substr(command.find("solve")) + " --lambda 1e-9");
  CHECK_THAT(rare["metrics"]["response_time"]["value"].get<double>(),
             WithinAbs(exercise.questions[1].answer.value, 1e-7));
}

TEST_CASE("a report is one page whose command repeats it") {
  const Scratch scratch;
  const Json result = json_from(
      "verify --policy fifo --caches 2 --loss 0.1 --requests 4000 --title <b>&x --report " +
      scratch.path("r.html"));
  const std::string page = scratch.read("r.html");
  CHECK_THAT(page, mentions("Verdict: PASS") && mentions("Closed classes") && mentions("<svg") &&
                       mentions("&#60;b&#62;&#38;x") && !mentions("src="));
  const std::size_t command = page.find("<pre>cachechain ") + 16;
  CHECK(json_from(page.substr(command, page.find("</pre>") - command)) == result);
}

TEST_CASE("the completion script offers verbs, and options by verb and system") {
  const Scratch scratch;
  const std::string script = scratch.write("c", output_of("--completion"));
  const auto offers = [&](const std::string& words) {
    return run_child(
               {"bash", "-c",
                "source $0; COMP_WORDS=(cachechain " + words +
                    "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _cachechain; echo ${COMPREPLY[@]}",
                script},
               60)
        .out;
  };
  CHECK(offers("sw") == "sweep\n");
  CHECK(offers("simulate vod --band") == "--bandwidth\n");
  CHECK(offers("replay --deliv") == "\n");
}

}  // namespace cachechain
