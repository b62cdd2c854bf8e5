#include "reading.hpp"

namespace cachechain {
namespace {

void check_refused_graphs(const Refusals& refusals) {
  check_refusals([](const std::string& bytes) { topology_in(bytes); }, refusals);
}

std::string graphml_with(const std::string& keys, const std::string& data) {
  return "<graphml xmlns:y='y'>" + keys + "<graph><node id='n'>" + data +
         "</node></graph></graphml>";
}

}  // namespace

TEST_CASE("the ends of a link are found among other columns") {
  // A star of three links around the first router.
  const std::vector<Topology::Link> star{{0, 1}, {0, 2}, {0, 3}};
  for (const std::string& bytes :
       Files{"1 2\n1 3\n1 4\n", "id,source,target\n1,1,2\n2,1,3\n3,1,4\n",
             ",from,to\n0,1,2\n1,1,3\n2,1,4\n", "\"a\" \"b\"\n\"1\" 1 2\n\"2\" 1 3\n\"3\" 1 4\n",
             "km;target;source\n3,5;2;1\n4;3;1\n5;4;1\n", "City1,City2\nw,x\nw,y\nw,z\n",
             "% sym\n% 3 4 4\n1 2\n1 3\n1 4\n", "V1,V2\nw,x\nw,y\nw,z\n",
             "1 2 {'weight': 2.5, 'x': 1}\n1 3 {}\n1 4 {}\n", "w,A x,A 2\nw,A y,B 2\nw,A z,C 2\n",
             "Site 1,Site 2\nSite 1,Site 3\nSite 1,Site 4\n", "w x 2,5\nw y 3,5\nw z 4,5\n",
             "Map of the land\n# Nodes: 4\nw x\nw y # new\nw z\n", "0,1\n0,x\n0,y\n",
             "w x\n#core links\nw y\nw z\n",
             "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 1\n4 1\n"}) {
    CAPTURE(bytes);
    CHECK(topology_in(bytes).links() == star);
  }
  CHECK(topology_in("od,do\nw,x\nw,y\nw,z\n", {.header = true}).links() == star);
}

TEST_CASE("other forms of a graph are not taken for an edge list") {
  check_refused_graphs({{"0 1 2 3\n1 4\n2 4\n", "line 1"},
                        {"0,1,1\n1,0,1\n1,1,0\n", "adjacency matrix"},
                        {"0,1,2\n0,1,1\n1,0,0\n1,0,0\n", "adjacency matrix"},
                        {",a,b,c\na,0,2.5,1\nb,2.5,0,0\nc,1,0,0\n", "adjacency matrix"},
                        {"p edge 3 2\ne 1 2\ne 1 3\n", "keyword"},
                        {"1 a\n2 b\n#\n1 2\n", "Trivial"},
                        {"1 -- 2\n2 -- 3\n", "keyword"},
                        {"lp,od,do\n1,1,2\n2,1,3\n", "source and target"},
                        {"target,source\n", "no row"}});
}

TEST_CASE("a map in several parts is refused, unless its largest is asked for") {
  const std::string parts = "8 9\n1 2\n2 3\n";
  CHECK_THROWS_WITH(topology_in(parts), mentions("--largest-component"));
  Notes notes;
  const Topology largest = read_topology(file_of(parts), {}, true, notes);
  CHECK(largest.links() == std::vector<Topology::Link>{{0, 1}, {1, 2}});
  CHECK_THAT(joined(texts_of(notes), " "),
             mentions("3 routers and 2 links") && mentions("2 nodes outside"));
}

TEST_CASE("a node's name is found in every form that GraphML and GML give it") {
  const std::string name = "São ő & 😀";
  const std::string key = "<key id='k' for='all' attr.name='label'/>";
  for (const std::string& bytes :
       Files{graphml_with(key, "<data key='k'>São ő &amp; 😀</data>"),
             graphml_with("<key id='k' attr.name='name'/>",
                          "<data key='k'><![CDATA[" + name + "]]></data>"),
             graphml_with("",
                          "<data key='g'><y:ShapeNode><y:NodeLabel>São ő &amp; 😀<y:LabelModel>\n"
                          "</y:LabelModel></y:NodeLabel></y:ShapeNode></data>"),
             "<?xml version='1.0' encoding='ISO-8859-2'?>" +
                 graphml_with(key, "<data key='k'>S&#227;o \xF5 &amp; &#x1F600;</data>"),
             as_utf16("<?xml version='1.0' encoding='UTF-16'?>" +
                      graphml_with(key, "<data key='k'>São &#337; &amp; &#128512;</data>")),
             "graph [ node [ id 1 name \"S&atilde;o &#x151; &amp; &#128512;\" ] ]",
             "graph [ node [ id 1 name \"x\" label \"S&#227;o ő & 😀\" ] ]"}) {
    CAPTURE(bytes);
    CHECK(topology_in(bytes).routers().at(0).name == name);
  }
  CHECK(topology_in("<graphml><graph><node id='a&amp;b'/></graph></graphml>").routers()[0].name ==
        "a&b");
}

TEST_CASE("XML that is deep, expands or is malformed is refused") {
  check_refused_graphs(
      {{"<graphml>" + repeated("<a><!-- </a> -->", 100'000), "nested"},
       {"<!DOCTYPE graphml [<!ENTITY e 'x'>]>" + graphml_with("", "&e;"), "entities"},
       {"<graphml>\n<graph>\n<node id='a'/>\n", "well-formed"},
       {"<?xml version='1.0' encoding='nonesuch'?><graphml/>", "'nonesuch'"},
       {graphml_with("", "<graph/>"), "flatten"},
       {"<gexf/>", "not GraphML"}});
}

}  // namespace cachechain
