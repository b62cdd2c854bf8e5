#include "command_runner.hpp"

namespace cachechain {
namespace {

// A static cache holds the most popular content, and so misses 1 / (w + 1) of the requests that
// reach it. With loss the user miss is 1 − p w / (w + 1).
const std::string static_exercise = R"(
title = "Weight {w}"
text = 'It costs $5 & `{w}` \input{{x}} <b>.'
[numbers]
w = "2:40"
[system]
policy = "static"
capacity = 1
popularity = ["{w}", 1]
[[question]]
text = 'Miss for $x \frac?'
answer = "user_miss"
points = 0.5
[[question]]
text = "Hit with loss?"
answer = "user_hit"
delivery = "1/2"
points = 2
[[question.mistake]]
text = "left out the loss"
delivery = 1
)";

int weight_in(const std::string& sheet) {
  return std::stoi(sheet.substr(sheet.find("Weight ") + 7));
}

std::string changed(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

}  // namespace

TEST_CASE("a teacher's exercise is drawn, solved and marked by points") {
  const Scratch scratch;
  const std::string seed = GENERATE("1", "2");
  const std::string sheet =
      "exercise " + scratch.write("own.toml", static_exercise) + " --seed " + seed;
  const int w = weight_in(output_of(sheet));
  const Json key = json_from(sheet + " --solution");
  CHECK(key["questions"][0]["fraction"] == "1/" + std::to_string(w + 1));
  CHECK_THAT(key["questions"][1]["answer"].get<double>(), WithinAbs(0.5 * w / (w + 1), 1e-15));
  CHECK(json_from("exercise " + scratch.write("key.json", key.dump())) == key);
  const std::string answers =
      "a) 1/" + std::to_string(w + 1) + "\nb) " + std::to_string(w) + "/" + std::to_string(w + 1);
  CHECK_THAT(run(sheet + " --check " + scratch.write("a", answers)).out,
             mentions("You probably left out the loss") && mentions("for 0.5 of 2.5 points"));
}

// Sheets are handed out with these numbers, so the weight of seed 1 must never change.
TEST_CASE("a teacher's numbers depend on the name and the key, and on nothing else in the file") {
  const Scratch scratch;
  const int w = weight_in(output_of("exercise " + scratch.write("own.toml", static_exercise)));
  CHECK(w == 23);
  const std::string moved =
      "name = 'own'\nnumber = 7" + changed(static_exercise, "[numbers]", "[numbers]\na = [1, 2]");
  const Ran ran = run("exercise 1," + scratch.write("other.toml", moved));
  CHECK(weight_in(ran.out) == w);
  CHECK_THAT(ran.out, mentions("(7b)"));
  CHECK_THAT(ran.err, mentions("no text has {a}"));
}

TEST_CASE("a class's gradebook adds up the points") {
  const Scratch scratch;
  scratch.write("own.toml", static_exercise);
  scratch.write("roster.csv", "id\none\ntwo\n");
  scratch.write("secret", "a rather long secret");
  const std::string week = "exercise " + scratch.write("week.toml", R"(
      problems = [2, "own.toml"]
      points = ["2=3", "2b=0"]
      roster = "roster.csv"
      secret = "secret")");
  output_of(week + " --solution --output " + scratch.path("key.csv"));
  CHECK_THAT(output_of(week + " --format csv --check " + scratch.path("key.csv")),
             mentions("right,out_of,points,points_out_of,2a,2b,3a,3b,remarks\n") &&
                 mentions("two,,marked,4,4,5.5,5.5,3,0,0.5,2,\n"));
  check_refused("exercise 1 --points 2a=1", "no exercise or question");
  check_refused("exercise 1 --points 1a=-1", "points from 0");
}

TEST_CASE("a teacher's text stays text in every format") {
  const Scratch scratch;
  const std::string sheet = "exercise " + scratch.write("own.toml", static_exercise) + " --format ";
  CHECK_THAT(output_of(sheet + "table"), mentions("It costs $5 & `") &&
                                             mentions(R"(` \input{x} <b>.)") &&
                                             mentions(R"($x \frac?)"));
  CHECK_THAT(output_of(sheet + "html"),
             !mentions("<b>") && !mentions("<math") && mentions("&#38; `"));
  CHECK_THAT(output_of(sheet + "latex"),
             !mentions("\\input") && !mentions("\\frac") && mentions("\\$x"));
  CHECK_THAT(output_of(sheet + "markdown"), mentions(R"(\$x \\frac?)") && mentions("\\<b>"));
}

TEST_CASE("a fault in a teacher's file is named with its place") {
  const Scratch scratch;
  for (const auto& [from, to, cause] : std::vector<std::array<std::string, 3>>{
           {"user_hit", "user_hti", "question 2, with w = "},
           {"answer = \"user_miss\"", "", "question 1: 'answer' is missing"},
           {"Weight {w}", "Weight {v}", "{v} is not among the [numbers]"},
           {"title =", "titel =", "unknown key 'titel'"},
           {"capacity = 1", "output = 'x'", "unknown key 'output'"},
           {"capacity = 1", "capacity = {w}", "double quotes"},
           {"points = 2", "points = -2", "'points' must be"},
           {"\"2:40\"", "\"40:2\"", "the number 'w'"},
           {"\"2:40\"", "[]", "the number 'w'"},
           {"[system]", "[system", "section's header"},
           {"title =", "format = 2\ntitle =", "newer"}}) {
    check_refused("exercise " + scratch.write("own.toml", changed(static_exercise, from, to)),
                  cause);
  }
  const std::string own = scratch.write("own.toml", static_exercise);
  check_refused("exercise " + own + "," + own, "its own 'name'");
  check_refused("exercise " + own + " --output " + own, "would replace");
}

}  // namespace cachechain
