#include "cli/src/input/matrix_file.hpp"
#include "cli/src/input/popularity_input.hpp"
#include "cli/src/input/text_file.hpp"
#include "cli/src/input/topology_file.hpp"
#include "cli/src/options/scenario_file.hpp"
#include "cli/tests/command_runner.hpp"

namespace cachechain {
namespace {

std::vector<double> weights_in(const std::string& bytes) {
  std::vector<std::string> notes;
  std::vector<double> values;
  for (const Number& weight : parse_weights(decode_text(bytes, "f"), "f", notes)) {
    values.push_back(weight.value());
  }
  return values;
}

Matrix matrix_in(const std::string& text) {
  std::vector<std::string> notes;
  return parse_matrix(text, "f", notes);
}

std::string as_utf16(std::string_view ascii, bool with_mark) {
  std::string bytes = with_mark ? "\xFF\xFE" : "";
  for (const char c : ascii) {
    bytes += {c, '\0'};
  }
  return bytes;
}

}  // namespace

TEST_CASE("weights read the same however they were saved") {
  for (const std::string& bytes : std::vector<std::string>{
           "0.5\n0.3\n0.2\n", "0.5,0.3,0.2", "0,5\r\n0,3\r\n0,2", "\uFEFF0,5;0,3;0,2\n",
           "0,5 0,3 0,2\n", "1/2\t3/10\t1/5", "50%\n30 %\n2e-1\n",
           as_utf16("0.5\r\n0.3\r\n0.2\r\n", true), as_utf16("0.5\n0.3\n0.2", false),
           "V\355deos, 2021\n\nConte\372do;Peso\nA;0,5\n;\nB;0,3\nC;0,2\nTotal;1\n",
           "# comment\nID,WEIGHT,note\n7,0.5,x\n8,0.3,y # why\n9,0.2,z\n",
           "sep=;\n3;0,2\n1;0,5\n2;0,3\n", "name,weight\n\"a, b\",\"0,5\"\nc,\"0,3\"\nd,\"0,2\"\n",
           "A 0,5\nB 0,3\nC 0,2\n", "content,weight,note\nx,0.5,new\ny,0.3,old\nz,0.2,old\n",
           ",0.5,\n,0.3,\n,0.2,\n", "name,,weight\nx,,0.5\ny,,0.3\nz,,0.2\n"}) {
    CAPTURE(bytes);
    CHECK(weights_in(bytes) == std::vector{0.5, 0.3, 0.2});
  }
  CHECK(weights_in("1,50\n2,30\n3,20\n") == std::vector<double>{50, 30, 20});
  CHECK(weights_in("a;1.234,5\nb;2.000\n") == std::vector{1234.5, 2000.0});
}

TEST_CASE("ambiguous or faulty weights are refused with the line") {
  CHECK_THROWS_WITH(weights_in("a;1,234\nb;567\n"), mentions("line 1") && mentions("thousands"));
  CHECK_THROWS_WITH(weights_in("5,5\n3,25\n1,5\n"), mentions("decimals"));
  CHECK_THROWS_WITH(weights_in("0.5\n0.3x\n0.2\n"), mentions("line 2"));
  CHECK_THROWS_WITH(weights_in("0.5x\n0.3\n0.2\n"), mentions("line 1"));
  CHECK_THROWS_WITH(weights_in("0.5\n-0.3\n"), mentions("line 2") && mentions("negative"));
  CHECK_THROWS_WITH(weights_in("\n# nothing\n"), mentions("empty"));
  CHECK_THROWS_WITH(weights_in(std::string("PK\3\4\0\0abcdefghij", 16)),
                    mentions("not a text file"));
}

TEST_CASE("a damaged first row is not taken for a header") {
  for (const char* text :
       {"name,weight\nx,about half\ny,0.3\nz,0.2\n", "name,weight\nx,\ny,0.3\nz,0.2\n",
        "weight\n#DIV/0!\n0.3\n0.2\n", "Title\nx;n/a\ny;0.3\nz;0.2\n", "0.5\n#N/A\n0.2\n"}) {
    CAPTURE(text);
    CHECK_THROWS_WITH(weights_in(text), mentions("line 2"));
  }
}

TEST_CASE("a file with nothing but a heading or blanks is refused") {
  std::vector<std::string> notes;
  CHECK_THROWS_AS(parse_topology("target,source\n", "f", notes), BadInput);
  CHECK_THROWS_WITH(parse_scenario(" \n", "f"), mentions("empty"));
}

TEST_CASE("a scenario has accents only in quotes and comments") {
  CHECK(parse_scenario("origin = \"São Paulo\" # é\n", "f").size() == 1);
  CHECK_THROWS_WITH(parse_scenario("caches = 2\npolítica = 1\n", "f"), mentions("line 2"));
}

TEST_CASE("other forms of a graph are not taken for an edge list") {
  std::vector<std::string> notes;
  CHECK_THROWS_WITH(parse_topology("0 1 2 3\n1 4\n2 4\n", "f", notes), mentions("line 1"));
  CHECK_THROWS_WITH(parse_topology("0,1,1\n1,0,1\n1,1,0\n", "f", notes), mentions("matrix"));
}

TEST_CASE("a matrix reads the same with any kind of labels") {
  for (const char* text :
       {"0.25,0.75\n1,0\n", "\tX\tY\nX\t0,25\t0,75\nY\t1\t0\n", "X Y\nX 1/4 3/4\nY 1 0\n",
        "Title\nX;Y\n25%;75%\n1;0\n", ",1,2\n1,0.25,0.75\n2,1,0\n",
        "state,Y,X\nX,0.75,0.25\nY,0,1\n", "0,1\n0.25,0.75\n1,0\n", "X,0.25,0.75\nY,1,0\n",
        "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 0.25\n1 2 0.75\n2 1 1\n"}) {
    CAPTURE(text);
    Matrix matrix = matrix_in(text);
    matrix.start = 0;
    CHECK(describe_chain(matrix, {.solve = {.fractions = true}}).limit.at(0).fraction == "4/7");
  }
}

TEST_CASE("a faulty matrix is refused with the line") {
  CHECK_THROWS_WITH(matrix_in("0.5,0.5,0\n1,0\n0,0,1\n"), mentions("line 2") && mentions("square"));
  CHECK_THROWS_WITH(matrix_in("X,0.5,0.5\nX,1,0\n"), mentions("line 2") && mentions("twice"));
  CHECK_THROWS_WITH(matrix_in(",X,Z\nX,0.5,0.5\nY,1,0\n"), mentions("'Y'"));
  CHECK_THROWS_WITH(describe_chain(matrix_in("\n.5,.5\n.5,.4\n")), mentions("f, line 3"));
}

}  // namespace cachechain
