#include "base/child_process.hpp"
#include "base/text.hpp"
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
  const Ran partly = run("exercise 3 --check " + scratch.write("a", "b = lots\na = 3\n"));
  CHECK(partly.status == 1);
  CHECK_THAT(partly.out, mentions("unreadable") && mentions("1 of 3 right"));
}

TEST_CASE("a sheet keeps its solutions back unless asked") {
  CHECK_THAT(output_of("exercise 1"), mentions("(1c)") && !mentions("Solution"));
  CHECK_THAT(output_of("exercise 1 --solution"), mentions("```mermaid") && mentions("| from"));
  CHECK_THAT(output_of("exercise 1 --solution --format latex"), mentions("\\begin{tikzpicture}") &&
                                                                    mentions("\\frac{") &&
                                                                    mentions("\\end{document}"));
}

TEST_CASE("formulas are mathematics where they can be, and a user's text is not") {
  const std::string line = "exercise 5,8 --solution --title '$x_1$ & <b>' --format ";
  CHECK_THAT(output_of(line + "markdown"), mentions("$$\n(q_A + q_B) \\ell^2 + q_C = \\frac{") &&
                                               mentions(R"(# \$x_1\$ \& \<b>)") &&
                                               mentions("# line 15"));
  CHECK_THAT(output_of(line + "latex"), mentions(R"(\[ p = 1 - \frac{q_C}{q_B} = )") &&
                                            mentions(R"(\$x\_1\$ \& \textless{}b)") &&
                                            mentions("lmodern"));
  CHECK_THAT(output_of("exercise 7 --solution --format table"),
             mentions("μ²/") && !mentions("frac{") && !mentions("$"));
}

// The first numbers of seed 42 are in the release's key.
TEST_CASE("a degenerate seed draws again, says so, and can be kept") {
  const Ran drawn = run("exercise 8 --seed 42 --solution");
  CHECK_THAT(drawn.err, mentions("--first-draw"));
  CHECK_THAT(drawn.out, !mentions("0.313336"));
  CHECK_THAT(output_of("exercise 8 --seed 42 --solution --first-draw"), mentions("0.313336"));
  const Scratch scratch;
  const Json key = json_from("exercise 8 --seed 42 --solution");
  CHECK(json_from("exercise " + scratch.write("key.json", key.dump())) == key);
}

// The exercises work by closed forms of their own, and the command by its general methods.
TEST_CASE("the commands in the solutions to exercises 10 and 11 give their keys") {
  const std::uint64_t seed = GENERATE(1, 42);
  const auto command_of = [](const Exercise& exercise) {
    return std::get<Document::Listing>(exercise.solution.blocks.back()).text.substr(11);
  };
  const auto check_hit = [](const std::string& command, const Question& question, double within) {
    CHECK_THAT(json_from(command)["metrics"]["user_hit"]["value"].get<double>(),
               WithinAbs(question.answer.value, within));
  };
  const Exercise large = make_exercise(9, seeded_draws(9, seed));
  // From a capacity of 10, docs/validation.md has the approximation within 0.01 of the exact value.
  check_hit(command_of(large), large.questions[2], 0.01);
  const std::vector<std::string> words = split(command_of(large), ' ');
  const std::vector<std::string> tiers = split(words[2].substr(6), ',');
  const double popular = std::stod(tiers[0]);
  const double rate = std::stod(split(tiers[0], 'x')[1]) / 100;
  const auto distinct_in = [&](double time) {
    return popular * (1 - std::exp(-rate * time)) +
           std::stod(tiers[1]) * (1 - std::exp(-time / 100));
  };
  CHECK_THAT(distinct_in(5), WithinAbs(large.questions[0].answer.value, 1e-9));
  CHECK_THAT(distinct_in(large.questions[1].answer.value), WithinAbs(std::stod(words[4]), 1e-9));

  const Exercise expiry = make_exercise(10, seeded_draws(10, seed));
  std::string command = command_of(expiry);
  check_hit(command, expiry.questions[1], 1e-10);
  check_hit(command.replace(command.find("--ttl"), 5, "--idle"), expiry.questions[2], 1e-10);
}

TEST_CASE("a sheet without a list keeps its nine exercises", "[long]") {
  CHECK(json_from("exercise")["questions"].back()["question"] == "9c");
  CHECK(json_from("exercise 10-11")["questions"].size() == 7);
  CHECK(json_from("exercise --list")["exercises"].size() == 11);
}

TEST_CASE("an HTML sheet has its formulas as MathML, and links into the page") {
  CHECK_THAT(output_of("exercise 5 --seed 42 --solution --format html --title <b>"),
             mentions("<mfrac><mrow><msub><mi>q</mi><mrow><mi>C</mi></mrow></msub></mrow>") &&
                 mentions(R"(href="cachechain.html#practice?exercise=5&#38;seed=42")") &&
                 mentions("@media print") && !mentions("\\frac") && !mentions("<b>"));
  const Scratch scratch;
  const std::string own =
      "exercise 5 --student 7 --secret " + scratch.write("s", "a rather long secret");
  CHECK_THAT(output_of(own + " --page https://example.org/c.html"),
             mentions("(https://example.org/c.html#practice?exercise=5)"));
  CHECK_THAT(output_of(own), !mentions("#practice"));
  check_refused(own + " --page ' JavaScript:alert(1)'", "https://");
}

TEST_CASE("a terminal gets a sheet without markup, unless a format is named") {
  const auto on_terminal = [](const std::vector<std::string>& words) {
    std::ostringstream out;
    std::ostringstream err;
    Console console(out, err, {.out = true, .err = false});
    run_command(words, console);
    return out.str();
  };
  CHECK_THAT(on_terminal({"exercise", "1", "--solution"}),
             mentions("(1c)") && !mentions("\\frac") && !mentions("$") && !mentions("mermaid"));
  CHECK(on_terminal({"exercise", "1", "--format", "markdown"}) == output_of("exercise 1"));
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
  CHECK(page.find("Verdict") == page.rfind("Verdict"));
  CHECK_THAT(page, mentions("Mirror images are merged") && mentions("<ellipse") &&
                       mentions("a simulator of events"));
  const std::size_t command = page.find("<pre>cachechain ") + 16;
  CHECK(json_from(page.substr(command, page.find("</pre>") - command)) == result);
}

// From AB,AB a request for C reaches both caches with probability 0.9^2 / 3 = 27/100.
TEST_CASE("a large diagram labels the moves of one state at a time") {
  const std::string svg = output_of("chain --caches 2 --delivery 0.9 --fractions --format svg");
  const std::size_t shown = svg.find(R"(class="chain-moves from-0" opacity="1")");
  REQUIRE(shown != std::string::npos);
  CHECK(svg.find(R"(opacity="1")", shown + 40) == std::string::npos);
  CHECK_THAT(svg.substr(shown, svg.find("</g>", shown) - shown), mentions(">C: 27/100<"));
  CHECK_THAT(svg, mentions(".at-20:is(:hover,:focus)~.chain-moves.from-20{opacity:1}"));
  CHECK_THAT(output_of("exercise loss --solution --format latex"), mentions("black!15"));
}

// A request for C takes AB to CA, and FIFO ignores one for A or B.
TEST_CASE("a diagram's arrows name their requests") {
  CHECK_THAT(
      output_of("chain --policy fifo --popularity 3,2,1 --fractions --start AB --format dot"),
      mentions(R"(s0 -> s0 [label="A, B: 5/6"])") && mentions(R"(s0 -> s1 [label="C: 1/6"])"));
  CHECK_THAT(output_of("chain --power 2 --format dot"), !mentions("A: "));
  CHECK_THAT(output_of("chain --contents 1 --capacity 1 --in-flight 1 --format dot"),
             mentions("A times out: 1"));
}

TEST_CASE("a count of states says if mirror images were merged") {
  for (const std::string line :
       {"chain", "solve --delivery 0.9",
        "solve --policy fifo --contents 9 --popularity zipf:1 --delivery 0.9"}) {
    CHECK(json_from(line + " --caches 2")["merged_mirrors"] == true);
    CHECK_FALSE(json_from(line).contains("merged_mirrors"));
  }
  CHECK_THAT(output_of("chain --caches 2 --no-merge"),
             mentions("36 states") && !mentions("Mirror"));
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
