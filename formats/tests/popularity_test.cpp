#include <fmt/format.h>

#include "reading.hpp"

namespace cachechain {
namespace {

void check_weights(const Files& files, const std::vector<double>& weights) {
  for (const std::string& bytes : files) {
    CAPTURE(bytes);
    CHECK(weights_in(bytes) == weights);
  }
}

void check_refused_weights(const Refusals& refusals) {
  check_refusals([](const std::string& bytes) { weights_in(bytes); }, refusals);
}

std::string notes_on_weights(const std::string& bytes) {
  Notes notes;
  read_popularity(file_of(bytes, "data/views.csv"), {}, {}, notes);
  return joined(texts_of(notes), "\n");
}

}  // namespace

TEST_CASE("weights read the same in every dialect") {
  check_weights({"0.5\n0.3\n0.2\n",
                 "0.5,0.3,0.2",
                 "0,5\r\n0,3\r\n0,2",
                 "\uFEFF0,5;0,3;0,2\n",
                 "0,5 0,3 0,2\n",
                 "1/2\t3/10\t1/5",
                 "50%\n30 %\n2e-1\n",
                 "0,5\n0.3\n0,2\n",
                 "V\355deos, 2021\n\nConte\372do;Peso\nA;0,5\n;\nB;0,3\nC;0,2\nTotal;1\n",
                 "sep=;\n3;0,2\n1;0,5\n2;0,3\n",
                 "A 0,5\nB 0,3\nC 0,2\n",
                 "1 0,5\n2 0,3\n3 0,2\n",
                 "name,weight\n\"a, b\",\"0,5\"\nc,\"0,3\"\nd,\"0,2\"\n",
                 ",0.5,\n,0.3,\n,0.2,\n",
                 "name,,weight\nx,,0.5\ny,,0.3\nz,,0.2\n",
                 "x\t\t0.5\nlonger\t0.3\nz\t\t0.2\n",
                 "０．５\n0.3\n0.2\n",
                 "ans =\n\n 0.5 0.3 0.2\n",
                 "Video popularity\n0.5 0.3 0.2\n",
                 "| n | weight |\n|---|---:|\n| x | .5 |\n| y | .3 |\n| z | .2 |\n",
                 "[0.5 0.3\n 0.2]",
                 "[1] 0.5 0.3\n[3] 0.2\n"},
                {0.5, 0.3, 0.2});
  check_weights({"a;1.234,5\nb;2.000\n", "a,\"1,234.5\"\nb,\"2,000\"\n", "a;1 234,5\nb;2000\n",
                 "1\u00A0234,5\n2\u202F000\n"},
                {1234.5, 2000});
}

TEST_CASE("the header says whether a comma divides cells or marks decimals") {
  check_weights({"name,weight\nRun 2,500\nWalk 3,250\nSwim 4,125\n", "1,500\n2,250\n3,125\n",
                 "x\n  a   b   c\n500 250 125\n", "id,weight\n7,500\n8,250\n9,125\n"},
                {500, 250, 125});
  check_weights({"valor\n1,5\n2,25\n3,5\n"}, {1.5, 2.25, 3.5});
  // A damaged file must not fall back on the reading that it happens to fit.
  check_refused_weights({{"id,weight\n1,50\n2,30\n3\n", "line 4"},
                         {"id,weight\n1,50\n1,30\n", "twice"},
                         {"name,weight\nx,1,5\ny,2,25\n", "one cell more"}});
}

TEST_CASE("a file is as readable at any length") {
  std::string text = "id,weight\n";
  std::vector<double> weights;
  for (int id = 1; id <= 5000; ++id) {
    text += fmt::format("{},{}\n", 7 * id, weights.emplace_back(100'000 / id));
  }
  CHECK(weights_in(text) == weights);
  CHECK_THROWS_WITH(weights_in(text + "3,x\n"), mentions("line 5002"));
}

TEST_CASE("readings that differ are shown, and an option chooses") {
  const std::string thousands = "a;12.500\nb;750\n";
  CHECK_THROWS_WITH(weights_in(thousands), mentions("line 1") && mentions("| 12.500]") &&
                                               mentions("| 12500]") && mentions("--decimal comma"));
  CHECK(weights_in(thousands, {.decimal = ','}) == std::vector<double>{12500, 750});
  CHECK(weights_in(thousands, {.decimal = '.'}) == std::vector{12.5, 750.0});
  const std::string pairs = "5,5\n3,25\n1,5\n";
  CHECK_THROWS_WITH(weights_in(pairs), mentions("--separator comma") && mentions("[5.5]"));
  CHECK(weights_in(pairs, {.separator = ','}) == std::vector<double>{5, 25, 5});
  CHECK(weights_in(pairs, {.decimal = ','}) == std::vector{5.5, 3.25, 1.5});
  const std::string year = "film,2020\nx,5\ny,3\n";
  CHECK_THROWS_WITH(weights_in(year), mentions("--header"));
  CHECK(weights_in(year, {.header = true}) == std::vector<double>{5, 3});
  CHECK(weights_in(year, {.header = false}) == std::vector<double>{2020, 5, 3});
  // Both readings give the same shares here.
  CHECK(weights_in("1.125\n2.375\n") == std::vector{1.125, 2.375});
}

TEST_CASE("the weights' column is found by heading, and by position only without one") {
  check_weights(
      {"plays,id\n61,8\n27,5\n", "show,plays,kind\nx,61,news\ny,27,sport\n", ",0\n0,61\n1,27\n",
       ",2024\n0,61\n1,27\n", "\"x\"\n\"1\" 61\n\"2\" 27\n", "rank,show,n\n1,x,61\n2,y,27\n",
       "\"\",\"Var1\",\"Freq\"\n\"1\",\"8\",61\n\"2\",\"5\",27\n", "8 61\n5 27\n",
       "item,count,share\nx,61,69.3%\ny,27,30.7%\n", "# count id\n61 8\n27 5\n",
       "     61 8\n     27 5\n", "     61 two words\n     27 \"x\", y\n", "61,x\n27,y\n",
       "# popularity data\n8 61\n5 27\n", "Title\nx;61\ny;27\n", "b,27\na,61\n"},
      {61, 27});
  const std::string months = "show,may,june\nx,4,61\ny,9,27\n";
  CHECK(weights_in(months, {}, "JUNE") == std::vector<double>{61, 27});
  CHECK(weights_in(months, {}, "2") == std::vector<double>{4, 9});
  CHECK_THROWS_WITH(weights_in(months, {}, "july"), mentions("'july'"));
  check_refused_weights({{months, "--weight-column"},
                         {"id,name\n1,x\n2,y\n", "no column"},
                         {"# sales video\n61 8\n27 5\n", "--weight-column"},
                         {"views\n12 340\n8 345\n", "--separator none"},
                         {"0,5, 0,3, 0,2\n", "semicolons"},
                         {"  61 8\n  27 5\n", "uniq -c"}});
}

TEST_CASE("a line that starts with a comment's marker is data if it fits as a row") {
  check_weights({"tag,n\n#x,61\ny,27\n", "#x,61\n#y,27\n", "url,n\n//x/a.js,61\n/y,27\n",
                 "name,n\nPart #1,61\nPart #2,27\n", "61,Part #1\n27,Part #2\n",
                 "# Views, 2021\nx,61 # checked\n// the rest\ny,27 #new\n",
                 "name,n\n\"two\n# lines\",61\ny,27\n"},
                {61, 27});
}

TEST_CASE("a total is named so or unnamed, and is the sum") {
  check_weights({"Row Labels,Count of id\nx,61\ny,27\nz,35\nGrand Total,123\n",
                 "x;61\ny;27\nz;35\n;123\n", "Total,123\nx,61\ny,27\nz,35\n", "61\n27\n35\n123\n",
                 "x,61\ny,27\nTotal Recall,35\n", "x,61\ny,27\nTotal,35\n"},
                {61, 27, 35});
  check_weights({"x,33%\ny,33%\nz,33%\nTotal,100%\n"}, {0.33, 0.33, 0.33});
  check_weights({"1\n2\n3\n6\n", "a,1\nb,2\nc,3\nd,6\n"}, {1, 2, 3, 6});
  check_refused_weights(
      {{"x,61\ny,27\nTotal,500\n", "line 3"}, {"x,61\ny,27\nTotal,88\nMean,44\n", "line 3"}});
}

TEST_CASE("a row that equals the sum of the others is asked about, whatever its label") {
  for (const std::string& bytes :
       Files{"x\t61\ny\t27\nz\t35\nNULL\t123\n", "x;61\ny;27\nz;35\nОбщий итог;123\n",
             "1;61\n2;27\n3;35\n4;123\n", "rest,123\nx,61\ny,27\nz,35\n",
             "x,61\n\\N,123\ny,27\nz,35\n"}) {
    CAPTURE(bytes);
    CHECK_THROWS_WITH(weights_in(bytes), mentions("--total yes"));
    CHECK(weights_in(bytes, {.total = true}) == std::vector<double>{61, 27, 35});
    CHECK(weights_in(bytes, {.total = false}).size() == 4);
  }
  check_refused_weights(
      {{"x,5\ny,3\nz,2\nKaikki,10\n", "--total"},
       {"ALL,104\nx,52\ny,31\nz,21\n", "--total"},
       {"g,url,n\nf,c,14\nf,d,7\nf,NULL,21\nt,a,52\nt,NULL,52\nNULL,NULL,73\n", "subtotals"},
       {"NULL,10\nx,5\ny,3\nz,2\n", "--total"},
       {"x,0.333\ny,0.333\nz,0.333\nKaikki,1\n", "--total"}});
  check_weights({"x,50\ny,30\nz,20\n"}, {50, 30, 20});
  CHECK_THROWS_WITH(weights_in("x,5\ny,3\nz,1\n", {.total = true}), mentions("leave out --total"));
}

TEST_CASE("a JSON object holds weights, to the digit") {
  check_weights({R"({"/a": 0.5, "x,\"y\"\n": 3e-1, "#c": "1/5"})",
                 "{\n \"2\": 0.3,\n \"1\": 0.5,\n \"3\": 0.2\n}\n",
                 R"({"id": 0.5, "weight": 0.3, "name": 0.2, "total": 1})"},
                {0.5, 0.3, 0.2});
  check_refused_weights(
      {{R"({"a": 1, "a": 2, "b": 5})", "twice"},
       {R"({"a": 1, "b": null})", "'b'"},
       {R"({"hits": {"a": 1}})", "'hits'"},
       {R"({"a": 1, "b": 2)", "not one complete JSON object"},
       {"{\"a\": 1}\n{\"b\": 2}\n", "not one complete JSON object"},
       {"[\n{\"url\": \"a\", \"hits\": 1},\n{\"url\": \"b\", \"hits\": 2}\n]", "JSON"}});
}

TEST_CASE("what was read and what was passed over is said") {
  CHECK(notes_on_weights("My films\n# a\nname,views\nTide,52\n\n# b\nFog,48\nTotal,100\n") ==
        "views.csv: 2 contents from column 'views'; the first is 'Tide', with 0.52.\n"
        "views.csv: passed over 1 title, on line 1: 'My films'.\n"
        "views.csv: passed over 2 comments, the first on line 2: '# a'.\n"
        "views.csv: passed over 1 empty row, on line 5.\n"
        "views.csv: passed over 1 total, on line 8: 'Total,100'.");
  CHECK_THAT(notes_on_weights("1,5\n2,7\n"), mentions("--decimal comma reads it as [1.5]"));
  CHECK_THAT(notes_on_weights("1\n2\n3\n6\n"), mentions("sum of the others"));
  CHECK_THAT(notes_on_weights("#x,5\ny,7\n"), mentions("as data"));
}

TEST_CASE("a damaged row is refused with its line, and never taken for a header or title") {
  check_refused_weights({{"0.5\n0.3x\n0.2\n", "line 2"},
                         {"0.5x\n0.3\n0.2\n", "line 1"},
                         {"about 0.5\n0.3\n0.2\n", "line 1"},
                         {"0.5\n-0.3\n", "line 2: the weight -0.3 is negative"},
                         {"\n# nothing\n", "empty"},
                         {"name,weight\nx,about half\ny,0.3\nz,0.2\n", "line 2"},
                         {"name,weight\nx,\ny,0.3\nz,0.2\n", "line 2"},
                         {"x,\ny,0.3\nz,0.2\n", "line 1"},
                         {"two words 5\ny 3\nz 2\n", "line 1"},
                         {"weight\n#DIV/0!\n0.3\n0.2\n", "line 2"},
                         {"Title\nx;n/a\ny;0.3\nz;0.2\n", "line 2"},
                         {"0.5\n#N/A\n0.2\n", "line 2"},
                         {"x,5\n\"y,3\nz,2\n", "line 2: a quotation"},
                         {"x,5\n\"y\ny\",3\nz,?\n", "line 4"}});
}

}  // namespace cachechain
