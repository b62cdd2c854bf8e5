#include "base/text.hpp"
#include "command_runner.hpp"

namespace cachechain {
namespace {

const std::string example_class = CACHECHAIN_ROOT "/docs/examples/class/";

}  // namespace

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
             mentions("01,'=One,marked,6,6,1,1,1,1,1,1,\"1 hand-in has no owner") &&
                 mentions("b.c,Two,marked,5,6,0,1,1,1,1,1,\"1a is unreadable") &&
                 mentions("b,Three,not marked,,6,,") && mentions("4/4,Four,marked,0,6,") &&
                 mentions("5,Five,not marked,,6,"));
  CHECK_THAT(scratch.read("in/b.c.feedback.md"), mentions("5 of 6 right"));
  CHECK(output_of(check + " --format csv") == scratch.read("marks.csv"));

  CHECK_THAT(scratch.read("marks.csv"), mentions("right on the sheet of 01 (=One)"));
  CHECK_THAT(scratch.read("in/4_4.feedback.md") + scratch.read("in/b.feedback.md"),
             !mentions("One") && !mentions("other.txt"));
  std::filesystem::remove(scratch.path("in/other.txt"));
  CHECK_THAT(output_of(check + " --format csv"),
             mentions("b,Three,nothing handed in,0,6,,") && !mentions("owner"));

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

TEST_CASE("a class is marked from one spreadsheet") {
  const Scratch scratch;
  const std::string week = "exercise " + example_class + "week1.toml";
  output_of(week + " --solution --output " + scratch.path("key.csv"));
  for (const Json marks = json_from(week + " --check " + scratch.path("key.csv"));
       const Json& student : marks["students"]) {
    CHECK(student["right"] == 6);
  }
  // The values are from that key.
  const std::string form = " --check " + scratch.write("form.csv",
                                                       "Time,Full name,Student ID,1a,5c\n"
                                                       "x,\"One, Student\",,17/49,\"0,647\"\n"
                                                       "x,,20242,10/39,1\n"
                                                       "x,Student Three,20242,1,1\n"
                                                       "x,Nobody,9,1,1\n");
  const Json rows = json_from(week + form)["students"];
  CHECK(rows[0]["right"] == 2);
  for (const int row : {1, 2, 3}) {
    CHECK(rows[row]["right"].is_null());
  }
  CHECK_THAT(rows[1]["remarks"], mentions("line 4 of form.csv"));
  CHECK_THAT(rows[3]["remarks"], mentions("line 5 of form.csv"));
  CHECK_THAT(run(week + form + " --student 20241").out, mentions("2 of 6 right"));
  check_refused(week + " --check " + example_class + "answers/20241.txt", "--student");
}

TEST_CASE("answers in several files are marked together") {
  const Scratch scratch;
  std::filesystem::create_directories(scratch.path("in/20241"));
  scratch.write("in/20241/one.txt", "1a = 17/49");
  scratch.write("in/20241/five.rtf", R"({\rtf1 5c: 0.647\par 1b: 0.221})");
  const Json row = json_from("exercise " + example_class + "week1.toml --check " +
                             scratch.path("in"))["students"][0];
  CHECK(row["right"] == 2);
  CHECK(row["remarks"] == "1b is wrong, but close: 0.221.");
}

TEST_CASE("a blank sheet holds no answer, and so may be written again", "[long]") {
  const Scratch scratch;
  const std::string format = GENERATE("markdown", "html", "latex", "table", "json", "csv");
  const std::string hand_out = "exercise 1-8,10,11," + example_class + "lossy-pair.toml " +
                               example_class + "week1.toml --output " + scratch.path("sheets") +
                               " --format " + format;
  output_of(hand_out);
  CHECK(run(hand_out).status == 0);
  // Students may write on a sheet in any format but JSON, and hand it in.
  if (format != "json") {
    const std::string check =
        hand_out.substr(0, hand_out.find("--output")) + "--check " + scratch.path("sheets");
    CHECK_THAT(run(check).err, mentions("0 right, 0 wrong"));
  }
}

}  // namespace cachechain
