#include "command_runner.hpp"

namespace cachechain {
namespace {

const std::string triangle_graphml =
    R"(<?xml version="1.0"?><graphml><key id="n" for="node" attr.name="label"/>
<graph edgedefault="directed"><node id="1"><data key="n">São "A"</data></node><node id="2"/><node id="10"/>
<edge source="1" target="2"/><edge source="2" target="10"/><edge source="10" target="2"/></graph></graphml>)";

}  // namespace

TEST_CASE("each kind of topology file gives the same network") {
  const Scratch scratch;
  const std::string options = " --contents 3 --capacity 1,2=2 --origin 1";
  const Json known = json_from("solve network --topology " + scratch.write("t", "1 2\n2 10\n") +
                               options)["metrics"];
  for (const std::string& text : std::vector<std::string>{
           triangle_graphml, "Backbone map\r\nsource;target;km\r\n10;2;3,5\r\n2;1;4\r\n1;1;0\r\n",
           "# by hand\ngraph [ node [ id 10 ] node [ id 1 label \"S&#227;o\" graphics [ id 7 ] ]\n "
           "node [ id 2 ]\n edge [ source 1 target 2 ] edge [ source 2 target 10 ] ]"}) {
    CHECK(json_from("solve network --topology " + scratch.write("t", text) + options)["metrics"] ==
          known);
  }
}

TEST_CASE("a faulty topology is refused with the node or the line") {
  const Scratch scratch;
  const auto with = [&](const std::string& text) {
    return "simulate network --topology " + scratch.write("t", text);
  };
  check_refused(with("a b\nc d\n"), "from 'a' to 'c'");
  check_refused(with("a b\nb\nb c\n"), "line 2");
  check_refused(with("graph [\nnode [ id 1 ]\nedge [ source 1 target 5 ] ]"),
                "line 3: an edge ends at '5'");
  check_refused(with("graph [\nnode [ id 1 "), "line 2");
  check_refused(with("<graphml>\n<graph>\n<node id=1/>"), "line 3");
  check_refused("simulate network --topology ipe --origin Recfie", "did you mean 'Recife'");
  check_refused("solve network --topology tree:2,4", "states");
  check_refused("solve network --strategy rankcache", "simulate");
}

TEST_CASE("the drawing shades routers and keeps their names as text") {
  const Scratch scratch;
  const Json result =
      json_from("simulate network --requests 500 --topology " +
                scratch.write("t", triangle_graphml) + " --draw " + scratch.path("n.dot"));
  CHECK(result["nodes"].size() == 3);
  CHECK_THAT(scratch.read("n.dot"),
             mentions(R"(São \"A\"\n)") && mentions("fillcolor=9") && mentions("r1 -- r2"));
}

TEST_CASE("timed mode is saved whole, and checked through its ideal variant") {
  const Scratch scratch;
  const std::string first = output_of(
      "simulate network --chunks 3 --link-rate inf --strategy rankcache --requests 200 --warmup 50 "
      "--format json");
  CHECK(output_of("simulate " + scratch.write("saved.json", first) + " --format json") == first);
  CHECK(json_from("verify network --timed --requests 5000 --resolution 0.05")["direct"] == false);
  CHECK_THAT(output_of("verify network --timed --requests 5000 --resolution 0.05"),
             mentions("The verdict covers only the variants"));
}

}  // namespace cachechain
