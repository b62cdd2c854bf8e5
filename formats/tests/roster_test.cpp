#include "formats/roster_file.hpp"
#include "reading.hpp"

namespace cachechain {
namespace {

/// With only their ids and names.
std::vector<Student> roster_of(const std::string& bytes,
                               const std::optional<std::string>& column = {}) {
  Notes notes;
  std::vector<Student> students = read_roster(file_of(bytes), {}, column, notes);
  std::ranges::for_each(students, [](Student& student) { student.other_ids.clear(); });
  return students;
}

}  // namespace

TEST_CASE("a roster's ids and names are found in every layout") {
  const std::string canvas =
      "Student,ID,SIS User ID,Quiz\n    Points Possible,,,10\nOne A,1,017,\nTwo B "
      "C,2,18,\n\"Student, Test\",3,,\n";
  const std::string moodle =
      "First name,Last name,ID number,Email address\nOne,A,017,a@example.org\nTwo,B "
      "C,18,b@example.org\n";
  for (const std::string& bytes :
       Files{canvas, moodle, "id,name\n017,One A\n18.0,Two B C\n", "017;One A\n18;Two B C\n",
             "One A\t017\nTwo B C\t18\n", "017 One A\n18 Two B C\n",
             "Class of 2026\n\nNome;Matrícula\nOne A;017\nTwo B C;18\n",
             ",Student,Kennung\n0,One A,017\n1,Two B C,18\n",
             "id,student id,name\n1,017,One A\n2,18,Two B C\n"}) {
    CAPTURE(bytes);
    CHECK(roster_of(bytes) == std::vector<Student>{{"017", "One A"}, {"18", "Two B C"}});
  }
  for (const std::string& bytes :
       Files{"one\ntwo\n", "login\r\none\r\ntwo\r\n", "# week 1\none\n\ntwo"}) {
    CAPTURE(bytes);
    CHECK(roster_of(bytes) == std::vector<Student>{{"one"}, {"two"}});
  }
  CHECK(roster_of("One A\nTwo B\n") == std::vector<Student>{{"One A"}, {"Two B"}});
  CHECK(roster_of("A, One\nB, Two\n") == std::vector<Student>{{"A, One"}, {"B, Two"}});
  CHECK(roster_of("id,badge\n1,x\n2,y\n", "badge") == std::vector<Student>{{"x"}, {"y"}});
}

TEST_CASE("Canvas's extra rows are no students, and its other ids are kept") {
  const std::string columns = "ID,SIS User ID,SIS Login ID,Section,Quiz 1 (55)\n";
  for (const std::string& bytes :
       Files{"Student," + columns + ",,,,,Manual Posting\n    Points Possible,,,,,10\n" +
                 "One A,101,017,one,S1,\nTest Student,999,,3f9a,S1,\n",
             "Student," + columns + "One A,101,017,one,S1,\n\"Student, Test\",999,,3f9a,S1,\n",
             "LastName,FirstName," + columns + ",,,,,,Manual Posting\nPoints Possible,,,,,,10\n" +
                 "A,One,101,017,one,S1,\nStudent,Test,999,,3f9a,S1,\n"}) {
    CAPTURE(bytes);
    Notes notes;
    CHECK(read_roster(file_of(bytes), {}, {}, notes) ==
          std::vector<Student>{{"017", "One A", {"101", "one"}}});
  }
  CHECK(roster_of("name,id\nTest Student,1\n") == std::vector<Student>{{"1", "Test Student"}});
}

TEST_CASE("a column that numbers the rows gives way to logins, and a formula to its text") {
  for (const std::string& bytes : Files{"No.,Name,Login ID\n1,One A,0123\n2,Two B,two\n",
                                        "Nr,Name,NetID\n1,One A,0123\n2,Two B,two\n",
                                        "Number,Name,SIS Login ID\n1,One A,0123\n2,Two B,two\n",
                                        "id,name\n=\"0123\",One A\n\"=\"\"two\"\"\",Two B\n"}) {
    CAPTURE(bytes);
    CHECK(roster_of(bytes) == std::vector<Student>{{"0123", "One A"}, {"two", "Two B"}});
  }
  // Sheets have been made from these columns, so they stay the ids.
  CHECK(roster_of("No.,Name\n1,One A\n2,Two B\n")[0].id == "1");
  CHECK(roster_of("id,Login ID\n1,one\n2,two\n")[0].id == "1");
  CHECK(roster_of("Name,Login ID\nOne A,one\nTwo B,two\n")[0].id == "One A");
}

TEST_CASE("a roster that would lose or confuse a student is refused") {
  check_refusals([](const std::string& bytes) { roster_of(bytes); },
                 {{"one\nONE\n", "line 1"},
                  {"007\n7\n", "line 1"},
                  {"a/b\na_b\n", "line 1"},
                  {"id,name\n1,One\n,Two\n", "no id"},
                  {"id,name\n1.19E+11,One\n", "rounded"},
                  {"1,17\n2,18\n", "--id-column"},
                  {"id,name\n", "no row"},
                  {"", "empty"}});
}

TEST_CASE("an id cannot lead out of a folder") {
  CHECK(file_name_for("../x") == "_._x");
  CHECK(file_name_for("2026/17") == "2026_17");
  CHECK(id_key("2026/17") == id_key("2026_17"));
}

}  // namespace cachechain
