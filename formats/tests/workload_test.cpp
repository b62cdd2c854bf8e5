#include "reading.hpp"

namespace cachechain {

TEST_CASE("a workload's columns are found behind row names, and in other languages") {
  for (const std::string& bytes : Files{
           "7 3 1 0\n8 4 2 9\n", "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\n\"1\",7,3,1,0\n\"2\",8,4,2,9\n",
           "viewer video arrival duration\n1 7 3 1 0\n2 8 4 2 9\n",
           "Film;Zuschauer;Dauer;Ankunft\n3;7;0;1\n4;8;9;2\n",
           as_latin1("DURAÇÃO,Chegada (s),VÍDEO,id\n0,1,3,7\n9,2,4,8\n"),
           "widz,wideo,przybycie,czas\n7,3,1,0\n8,4,2,9\n",
           "note,userId,video_id,start,length\nx,7,3,1,0\ny,8,4,2,9\n",
           "7 3 1 0\n#9 9 1 9\n8 4 2 9\n", "# video viewer arrival watched\n4 8 2 9\n3 7 1 0\n"}) {
    CAPTURE(bytes);
    CHECK(viewers_in(bytes) == "7 3 1 0\n8 4 2 9\n");
  }
}

TEST_CASE("jumps make a row longer, under any header") {
  const std::string lines = "7 3 1 0 j2:5\n8 4 2 9 j1:0 j3:6\n";
  for (const std::string& bytes :
       Files{lines, "viewer video arrival duration\n" + lines,
             "viewer,video,arrival,duration,jumps\n7,3,1,0,j2:5\n8,4,2,9,j1:0 j3:6\n"}) {
    CAPTURE(bytes);
    CHECK(viewers_in(bytes) == lines);
  }
}

TEST_CASE("a workload whose columns or numbers are in doubt is refused") {
  check_refusals([](const std::string& bytes) { viewers_in(bytes); },
                 {{"wideo,widz,przybycie,czas\n3,7,1,0\n3,8,2,9\n", "head them"},
                  {"viewer,video,start,end\n1,1,10,30\n", "leaves"},
                  {"1 7 3 1 0\n2 8 4 2 9\n", "one cell too many"},
                  {"0,1,2,3\n0,3,1,0\n", "--header yes"},
                  {"7 3 1.250 0\n8 4 2.500 9\n", "--decimal"}});
  CHECK(viewers_in("7;3;1.250;0\n", {.decimal = ','}) == "7 3 1250 0\n");
}

}  // namespace cachechain
