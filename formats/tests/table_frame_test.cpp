#include "reading.hpp"

namespace cachechain {

TEST_CASE("weights read the same in any frame") {
  for (const std::string& bytes :
       Files{" film | n\n------+----\n x, y | 61\n z    | 27\n(2 rows)\n\nTime: 0.4 ms\n",
             " film | n\n------+----\n x    | 61\n z    | 27\n(2 linhas)\n",
             "film|n\nx|61\nz|27\n(2 rows)\n",
             R"(
mysql> select 1, 2;
+------+----+
| film | n  |
+------+----+
| x    | 61 |
| z    | 27 |
+------+----+
2 rows in set (0.01 sec)
)",
             "+---+----+\n| x | 61 |\n| z | 27 |\n+---+----+\n",
             "+---+----+\n| x | 61 |\n+---+----+\n| z | 27 |\n+---+----+\n",
             R"(
+------+------+
| film | 2021 |
+======+======+
| x    | 61   |
+------+------+
| z    | 27   |
+------+------+
)",
             "film  n\n----  --\nx     61\nz     27\n\n(2 rows affected)\n",
             R"(
shape: (2, 2)
┌──────┬─────┐
│ film ┆ n   │
│ ---  ┆ --- │
│ str  ┆ i64 │
╞══════╪═════╡
│ x    ┆ 61  │
│ z    ┆ 27  │
└──────┴─────┘
)",
             "Films\n=====\nx 61\nz 27\n--------\nTotal 88\n",
             "Here they are:\n```csv\nfilm,n\nx,61\nz,27\n```\n", "```\n[61, 27]\n```\n",
             "film\nx    61\nz    27\nName: count, dtype: int64\n",
             "  film   n\n0    x  61\n1    z  27\n\n[2 rows x 2 columns]\n"}) {
    CAPTURE(bytes);
    CHECK(weights_in(bytes) == std::vector<double>{61, 27});
  }
}

TEST_CASE("no part of a frame becomes an id") {
  const std::string rows = " x\n y\n x\n";
  for (const std::string& bytes : Files{" slot\n------\n" + rows + "(3 rows)\n",
                                        "```\n" + rows + "```\n", "key\n" + rows + "(3 rows)\n",
                                        R"(
+------+
| slot |
+------+
| x, 1 |
| y, 1 |
| x, 1 |
+------+
3 rows in set (0.00 sec)
)",
                                        R"(
┌─────────┐
│  slot   │
│ varchar │
├─────────┤
│ x       │
│ y       │
│ x       │
└─────────┘
)"}) {
    CAPTURE(bytes);
    CHECK(requests_in(bytes) == std::vector<Content>{0, 1, 0});
  }
  CHECK(requests_in("| t | k |\n|---|---|\n| 1 | x |\n| 2 | x |\n", {.id_column = "2"}) ==
        std::vector<Content>{0, 0});
  // The end of these lies beyond the opening from which the dialect is chosen.
  const std::string many = repeated(" x\n", 500'000);
  CHECK(requests_in(" key\n-----\n" + many + "(500000 rows)\n\n").size() == 500'000);
  CHECK(requests_in("key\n" + many + "(500000 rows)\n").size() == 500'000);
  CHECK(requests_in("/long/id\n---\n/long/id\n...\n").size() == 4);
  CHECK(requests_in("```\nx\n```\n", {.format = TraceFormat::text}).size() == 3);
}

TEST_CASE("a frame shows where the cells end, and which line is the header") {
  for (const std::string& bytes :
       Files{R"(
ts                   url
-------------------  ---
2031-01-01 00:00:01  /a
2031-01-01 00:00:02  /b
                     /a
)",
             " url | t\n-----+---\n é|1 | 1\n é|2 | 2\n é|1 | 3\n(3 rows)\n",
             R"(
┌─url─┬─t─┐
│ a   │ 1 │
│ b   │ 2 │
└─────┴───┘
┌─url─┬─t─┐
│ a   │ 3 │
└─────┴───┘
)",
             "   ┌─url─┐\n1. │ a   │\n2. │ b   │\n3. │ a   │\n   └─────┘\n",
             R"(
+---------+
| A title |
+-----+---+
| url | t |
+-----+---+
| a   | 1 |
| b   | 2 |
| a   | 3 |
+-----+---+
mysql> exit
Bye
)",
             "SET\n url \n-----\n a\n b\n a\n(3개 행)\n", "url\n---\nurl\nb\nurl\n",
             "url,t\n---,-\na,1\nb,2\na,3\n", "url t\n--- -\na 1\nb 2\n\nurl t\n--- -\na 3\n"}) {
    CAPTURE(bytes);
    CHECK(requests_in(bytes, {.id_column = "url"}) == std::vector<Content>{0, 1, 0});
  }
  CHECK(requests_in("id\n--\n1\n2\n1\n") == std::vector<Content>{0, 1, 0});
}

TEST_CASE("ids that were wrapped or shortened for printing are refused") {
  check_refusals(
      [](const std::string& bytes) { requests_in(bytes); },
      {{" url\n-----\n aaa.\n.1\n aaa.\n.2\n(2 rows)\n", "wrapped"},
       {"+-----+\n| url |\n+-----+\n| aaa |\n| 1   |\n+-----+\n| aaa |\n| 2   |\n+-----+\n",
        "wrapped"},
       {"| url |\n|---|\n| /static/images/large/pr… |\n| /a |\n", "shortened"}});
}

TEST_CASE("every kind of table may have a frame") {
  CHECK(matrix_in(R"(
+---+----+----+
|   | a  | b  |
+---+----+----+
| a | .5 | .5 |
| b | 1  | 0  |
+---+----+----+
)")
            .labels == std::vector<std::string>{"a", "b"});
  CHECK(
      topology_in(" one | other\n-----+-------\n a   | b\n b   | c\n(2 rows)\n").routers().size() ==
      3);
  CHECK(viewers_in("```\n0 1 2 3\n```\n") == "0 1 2 3\n");
}

TEST_CASE("a frame that shows a part of a table, or two tables, is refused") {
  check_refusals(
      [](const std::string& bytes) { weights_in(bytes); },
      {{"x    61\n     ..\nz    27\nName: count, Length: 90, dtype: int64\n", "line 2: '..' shows"},
       {"+----+--+\n|film|n |\n+----+--+\n|x   |61|\n+----+--+\nonly showing top 1 row\n",
        "left out"},
       {"  url n\n1 x 61\n2 z 27\n# ℹ 36 more rows\n", "left out"},
       {"```\nx,61\n```\ny,27\n", "line 4"},
       {" a | n\n---+---\n x | 6\n(1 row)\n\n a | n\n---+---\n y | 2\n(1 row)\n", "one table"}});
}

}  // namespace cachechain
