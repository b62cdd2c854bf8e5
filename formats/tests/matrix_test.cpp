#include "reading.hpp"

namespace cachechain {
namespace {

/// For the chain with the rows (1/4, 3/4) and (1, 0), whose first state has the share 1 / (1 +
/// 3/4).
void check_matrices(const Files& files, const MatrixOptions& options = {}) {
  for (const std::string& bytes : files) {
    CAPTURE(bytes);
    const ChainReport chain =
        describe_chain(matrix_in(bytes, options), {.solve = {.fractions = true}});
    REQUIRE(chain.labels.size() == 2);
    CHECK(chain.classes.at(0).stationary.at(0).fraction == "4/7");
  }
}

void check_refused_matrices(const Refusals& refusals) {
  check_refusals([](const std::string& bytes) { describe_chain(matrix_in(bytes)); }, refusals);
}

const std::string market = "%%MatrixMarket matrix ";

}  // namespace

TEST_CASE("a matrix reads the same with any kind of labels") {
  check_matrices({"0.25,0.75\n1,0\n", "\tX\tY\nX\t0,25\t0,75\nY\t1\t0\n", "X Y\nX 1/4 3/4\nY 1 0\n",
                  "Title\nX;Y\n25%;75%\n1;0\n", ",1,2\n1,0.25,0.75\n2,1,0\n",
                  "0,1\n0.25,0.75\n1,0\n", "X,0.25,0.75\nY,1,0\n",
                  "Transition matrix\nX .25 .75\nY 1 0\n", ",V1,V2\nX,.25,.75\nY,1,0\n",
                  ",\"X\n1\",Y\n\"X\n1\",.25,.75\nY,1,0\n", "0,25 0,75\n1 0\n",
                  "EU,NA\n.25,.75\n1,0\n", "  -1 1\n-1 .25 .75\n1 1 0\n", ";X;Y\nX;25;75\nY;100;\n",
                  ",,\n,.25,.75,\n,1,0,\n"});
}

TEST_CASE("columns are matched to rows by label") {
  check_matrices({"state,Y,X\nX,0.75,0.25\nY,0,1\n", ",b,É\né,.75,.25\nB,0,1\n",
                  ",to_y,to_x\nfrom_x,.75,.25\nfrom_y,0,1\n", ",2.0,1.0\n1,.75,.25\n2,0,1\n",
                  ",X2,X1\n1,.75,.25\n2,0,1\n", "to y x\nfrom\nx .75 .25\ny 0 1\n",
                  "# y x\nx .75 .25\ny 0 1\n"});
  check_refused_matrices({{",X,Z\nX,0.5,0.5\nY,1,0\n", "'Y'"},
                          {",W,Z\nX,0.5,0.5\nY,1,0\n", "same states"},
                          {",1,2\n0,0.5,0.5\n1,1,0\n", "same states"},
                          {"X,0.5,0.5\nX,1,0\n", "line 2: the label 'X' is empty or used twice"}});
}

TEST_CASE("printed arrays, triples and Matrix Market give the same matrix") {
  check_matrices(
      {"[[0.25 0.75]\n [1.   0.  ]]", "array([[0.25,\n 0.75],\n [1., 0.]], dtype=float32)",
       "P = [.25 .75; 1 0];", "     [,1] [,2]\n[1,] 0.25 0.75\n[2,] 1.00 0.00\n",
       "     [,1]\n[1,] 0.25\n[2,] 1.00\n     [,2]\n[1,] 0.75\n[2,] 0.00\n",
       "x x .25\nx y .75\ny x 1\n", "1 1 .25\n1 2 .75\n2 1 1\n", "from,to,rate\nx,y,75\ny,x,100\n",
       ",V1,V2,n\n1,x,x,.25\n2,x,y,.75\n3,y,x,1\n", "to,from,p\nx,x,.25\ny,x,.75\nx,y,1\n",
       market + "coordinate real general\n%\n2 2 3\n1 1 0.25\n1 2 0.75\n2 1 1\n",
       market + "array real general\n2 2\n0.25\n1\n0.75\n0\n"});
  // The counts (1, 3) and (3, 0), of which only the lower half is stored.
  check_matrices({market + "array integer symmetric\n2 2\n1\n3\n0\n",
                  market + "coordinate integer symmetric\n2 2 2\n1 1 1\n2 1 3\n"},
                 {.normalize = true});
  check_refused_matrices({{market + "coordinate complex general\n1 1 1\n1 1 1 0\n", "complex"},
                          {market + "coordinate real general\n2 2 3\n1 2 1\n2 1 1\n", "2 of the 3"},
                          {market + "coordinate real general\n9e8 9e8 0\n", "entries"},
                          {"x y 1\ny x 1\nx y 1\n", "twice"},
                          {"[[0.5 0.5]\n [1. 0. 0.]]", "line 2"}});
}

TEST_CASE("lines headed as rates are a generator, even if they sum to 100") {
  CHECK(describe_chain(matrix_in("from,to,rate\nx,y,100\ny,x,100\n")).continuous);
}

// Rates of 3 and 4 give the first state the share 4/7 too, and dividing each row by its sum gives
// 1/2.
TEST_CASE("the .tra files of PRISM and Storm are read by their headers") {
  const std::string rates = "0 1 3\n1 0 4\n";
  check_matrices({"ctmc\n" + rates, "# Transitions (CTMC)\n2 2\n" + rates, "2 2\n" + rates,
                  "2 4\n0 0 9 idle\n0 1 1 a\n0 1 2 b\n1 0 4\n", "ctmc\n0 1 0.75\n1 0 1\n",
                  "2 3\n0 0 0.25 stay\n0 1 0.75 go\n1 0 1 back\n",
                  "dtmc\n0 0 1/4\n0 1 3/4\n1 0 1\n", "2 3\n1 1 .25\n1 2 .75\n2 1 1\n"});
  CHECK(describe_chain(matrix_in("ctmc\n0 1 1\n1 0 1\n")).continuous);
  CHECK(describe_chain(matrix_in("2 2\n0 1 100\n1 0 100\n")).continuous);
  for (const char* header : {"ctmc\n", "2 2\n"}) {
    CHECK_THROWS_WITH(matrix_in(header + rates, {.normalize = true}), mentions("another chain"));
  }
  check_refused_matrices({{"3 4\n" + rates, "declares 4 transitions"},
                          {"dtmc\n" + rates, "sums to 3"},
                          {"2 3\n0 0 0.25\n0 1 0.5\n1 0 1\n", "ctmc for rates"},
                          {"# Transitions (MDP)\n2 2 2\n0 0 1 1\n1 0 0 1\n", "'MDP'"},
                          {"ctmc\n0 1 3\n1 0\n", "line 3"}});
}

TEST_CASE("an empty cell is 0, even in a whole column") {
  const Matrix matrix = matrix_in(";0,5;0,5\n;1;\n;;1\n");
  REQUIRE(matrix.labels.size() == 3);
  CHECK(matrix.cells.size() == 4);
  CHECK(matrix.cells[0].column == 1);
}

TEST_CASE("counts and columns are taken only when asked for") {
  check_matrices({"5,15\n7,0\n", ",y,x,Total\nx,15,5,20\ny,,7,7\nTotal,15,12,27\n",
                  "5,15,20\n7,0,7\n12,15,27\n"},
                 {.normalize = true});
  check_matrices({".25 1\n.75 0\n"}, {.transpose = true});
  check_refused_matrices({{"5,15\n7,0\n", "--normalize"}, {".25 1\n.75 0\n", "--transpose"}});
  CHECK_THROWS_WITH(matrix_in("-1 1\n2 -2\n", {.normalize = true}), mentions("negative"));
  CHECK_THROWS_WITH(matrix_in("1.500;500\n7;0\n", {.normalize = true}), mentions("--decimal"));
}

TEST_CASE("a faulty matrix is refused with the line") {
  check_refused_matrices({{"0.5,0.5,0\n1,0\n0,0,1\n", "line 2"},
                          {"0.5,0.5\n1,0\n0.5,0.5\n", "square"},
                          {"#REF!,0.5\n1,0\n", "line 1"},
                          {"\n.5,.5\n.5,.4\n", "f, line 3"},
                          {"-1,500;1,500\n2,250;-2,250\n", "thousands"}});
}

}  // namespace cachechain
