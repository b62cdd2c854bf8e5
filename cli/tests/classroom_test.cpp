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

TEST_CASE("a class goes from its roster to a gradebook", "[long]") {
  const Scratch scratch;
  const std::string course =
      "exercise 1,5 --roster " +
      scratch.write("roster", "id,name\n01,=One\nb.c,Two\nb,Three\n4/4,Four\n5,Five\n") +
      " --secret " + scratch.write("secret", "a rather long secret\n");
  output_of(course + " --title Week --output " + scratch.path("sheets"));
  const std::string sheet = scratch.read("sheets/4_4.md");
  CHECK_THAT(sheet, mentions("# Week") && mentions("Name: Four") && mentions("(5c)") &&
                        !mentions("eed") && !mentions("Solution"));
  output_of(course + " --format json --output " + scratch.path("sheets"));
  CHECK_THAT(scratch.read("sheets/b.json"),
             !mentions("secret") && !mentions("seed") && !mentions("answer"));

  const auto answers_of = [&](const std::string& id) {
    std::string text;
    for (const Json key = json_from(joined({course, "--solution --student", id}, " "));
         const Json& question : key["questions"]) {
      text += question["question"].get<std::string>() + " = " +
              question["fraction"].get<std::string>() + "\n";
    }
    return text;
  };
  std::filesystem::create_directories(scratch.path("in/4_4"));
  scratch.write("in/1.txt", answers_of("1"));
  scratch.write("in/B.C.txt", "1a = ?\n" + answers_of("b.c").substr(answers_of("b.c").find("1b")));
  scratch.write("in/other.txt", answers_of("b"));
  scratch.write("in/4_4/copied.txt", answers_of("01"));
  scratch.write("in/5.txt", answers_of("5"));
  scratch.write("in/5.csv", "1a = 1");
  scratch.write("in/1.pdf", "%PDF-1.4");
  const std::string check = course + " --check " + scratch.path("in");
  const Ran marked =
      run(check + " --feedback " + scratch.path("in") + " --output " + scratch.path("marks.csv"));
  CHECK(marked.status == 0);
  CHECK_THAT(marked.err, mentions("other.txt"));
  CHECK_THAT(scratch.read("marks.csv"),
             mentions("01,'=One,marked,6,6,1,1,1,1,1,1,\n") &&
                 mentions("b.c,Two,marked,5,6,0,1,1,1,1,1,1a is unreadable") &&
                 mentions("b,Three,nothing handed in,0,6,,") && mentions("4/4,Four,marked,0,6,") &&
                 mentions("5,Five,not marked,,6,"));
  CHECK_THAT(scratch.read("in/b.c.feedback.md"), mentions("5 of 6 right"));
  CHECK(output_of(check + " --format csv") == scratch.read("marks.csv"));

  check_refused(course + " --format table --output " + scratch.path("in"),
                "would replace the answers");
  CHECK_THAT(run(check + " --student b.c").out, mentions("5 of 6"));
  output_of(course + " --solution --output " + scratch.path("key.csv"));
  CHECK_THAT(scratch.read("key.csv"), mentions("id,question,text,answer") && mentions("\n4/4,5c,"));

  // Another system's line ends change no sheet, and another secret does.
  scratch.write("secret", "a rather long secret\r\n\r\n");
  CHECK(output_of(course + " --title Week --student 4/4") == sheet);
  scratch.write("secret", "another rather long secret");
  CHECK(output_of(course + " --title Week --student 4/4") != sheet);
  CHECK_THAT(run(check).err, mentions("Make sure that the secret"));

  check_refused(course, "--output FOLDER");
  check_refused(course + " --student 6", "no such id");
  check_refused(course + " --student 5 --seed 1", "--secret");
  check_refused("exercise --roster " + scratch.path("roster"), "--secret");
  for (const char* name : {"secret", "roster", "in/1.txt"}) {
    check_refused(check + " --output " + scratch.path(name), "would replace");
  }
}

TEST_CASE("a hand-in is found by the id in its name, and a doubtful one is given to nobody") {
  const Scratch scratch;
  for (const std::string file :
       {"One A_555_assignsubmission_file_/20241.txt", "twob_77_99_20242.txt", "20243/20244.txt",
        "20245.txt", "20245 (1).txt", "ana.b.txt", "20246.txt"}) {
    std::filesystem::create_directories(
        std::filesystem::path(scratch.path("in/" + file)).parent_path());
    scratch.write("in/" + file,
                  file == "20246.txt" ? "1a = soon" : "1a = 0." + std::to_string(file.size()));
  }
  const std::string without_roster = "exercise 1 --check " + scratch.path("in") + " --secret " +
                                     scratch.write("s", "a rather long secret");
  const std::string check =
      without_roster + " --roster " +
      scratch.write("r", "id\n20241\n20242\n20243\n20244\n20245\nana\n20246\n");
  const Json rows = json_from(check)["students"];
  REQUIRE(rows.size() == 7);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    CAPTURE(row);
    CHECK(rows[row]["status"] == (row < 2 ? "marked" : "not marked"));
    CHECK(rows[row]["right"].is_null() == (row >= 2));
  }
  for (const char* id : {"20243", "20244", "20245", "ana"}) {
    check_refused(check + " --student " + id, "not clear which file");
  }
  check_refused(without_roster + " --student 20244", "--roster");
  scratch.write("in/20242 working.txt", "First I drew the chain.");
  CHECK_THAT(run(check + " --student 20242").out, mentions("0.20"));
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
