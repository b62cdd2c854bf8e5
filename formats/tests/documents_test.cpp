#include "formats/documents.hpp"

#include "archiving.hpp"
#include "formats/file_tree.hpp"
#include "formats/text_source.hpp"
#include "reading.hpp"

// The documents are written here by their specifications: ECMA-376 for Word and Excel, and
// RTF 1.9.1.

namespace cachechain {
namespace {

std::string zipped(const std::vector<std::pair<std::string, std::string>>& members) {
  return archived(members, archive_write_set_format_zip);
}

/// The lines that are not blank, with | between them.
std::string lines_shown_by(const std::string& bytes) {
  std::vector<std::string> lines = split(read_text(as_plain_text(file_of(bytes))).content, '\n');
  std::erase(lines, "");
  return joined(lines, "|");
}

std::string word_file(const std::string& body, const std::string& numbering = "") {
  const std::string spaces = R"( xmlns:w="w" xmlns:m="m">)";
  return zipped({{"word/document.xml", "<w:document" + spaces + body + "</w:document>"},
                 {"word/numbering.xml", "<w:numbering" + spaces + numbering + "</w:numbering>"}});
}

std::string word_run(const std::string& text, const std::string& look = "") {
  return "<w:r><w:rPr>" + look + "</w:rPr><w:t>" + text + "</w:t></w:r>";
}

std::string word_paragraph(const std::string& runs) { return "<w:p>" + runs + "</w:p>"; }

}  // namespace

TEST_CASE("a Word file gives the text that its reader sees") {
  const std::string fraction =
      "<m:f><m:num><m:t>24</m:t></m:num><m:den><m:t>65</m:t></m:den></m:f>";
  CHECK(
      lines_shown_by(word_file(
          word_paragraph(word_run("1a = 0.") + word_run("7", "<w:strike/>") + word_run("4") +
                         "<w:del>" + word_run("9") + "</w:del>") +
          word_paragraph(word_run("1b = ") + fraction) +
          word_paragraph(word_run("10") + word_run("-2", R"(<w:vertAlign w:val="superscript"/>)")) +
          "<w:tbl><w:tr><w:tc>" + word_paragraph(word_run("1c")) + "</w:tc><w:tc>" +
          word_paragraph(word_run("π &lt; 4")) + "</w:tc></w:tr></w:tbl>")) ==
      "1a = 0.4|1b = (24/65)|10^-2|1c\tπ < 4");
}

TEST_CASE("a Word list's labels are counted") {
  const auto item = [](const std::string& list, const std::string& depth) {
    return word_paragraph(R"(<w:pPr><w:numPr><w:ilvl w:val=")" + depth + R"("/><w:numId w:val=")" +
                          list + R"("/></w:numPr></w:pPr>)" + word_run("x"));
  };
  const std::string lists = R"xml(<w:abstractNum w:abstractNumId="7">
      <w:lvl w:ilvl="0"><w:start w:val="3"/><w:numFmt w:val="decimal"/><w:lvlText w:val="%1."/></w:lvl>
      <w:lvl w:ilvl="1"><w:numFmt w:val="lowerLetter"/><w:lvlText w:val="%2)"/></w:lvl></w:abstractNum>
      <w:num w:numId="1"><w:abstractNumId w:val="7"/></w:num>
      <w:num w:numId="2"><w:abstractNumId w:val="7"/>
      <w:lvlOverride w:ilvl="0"><w:startOverride w:val="8"/></w:lvlOverride></w:num>)xml";
  CHECK(lines_shown_by(word_file(item("1", "0") + item("1", "1") + item("1", "1") + item("1", "0") +
                                     item("1", "1") + item("2", "0"),
                                 lists)) == "3. x|a) x|b) x|4. x|a) x|8. x");
}

TEST_CASE("RTF and HTML give the text that their reader sees") {
  CHECK(lines_shown_by(
            R"({\rtf1\ansi{\fonttbl{\f0 Arial;}}{\*\generator W 10}\f0\fs24 1a = 0.{\strike 7}4\par
Quest\'e3o \u960?\uc0\u8776 3\
1b\cell \{2\}\cell\row})") == "1a = 0.4|Questão π≈3|1b\t{2}");
  CHECK(lines_shown_by(R"({\rtf1\trowd{1a\par}\cell{0.4\par}\cell\row})") == "1a\t0.4");
  CHECK(lines_shown_by(R"(<html><ol type="a" start="2"><li><p>0.4<li>0.3</ol>)") ==
        "b) 0.4|c) 0.3");
  CHECK(lines_shown_by("<!DOCTYPE html><title>9a = 1</title><p>1a =\n0.<s>7</s>4<br>&pi; <b>1</b>0"
                       "<sup>2</sup><table><tr><td><p>1b<td>é</table>") == "1a = 0.4|π 10^2|1b\té");
}

TEST_CASE("a workbook gives its cells, and no number for a date") {
  const auto workbook = [](const std::string& second_sheet) {
    return zipped(
        {{"xl/sharedStrings.xml",
          "<sst><si><t>id</t></si><si><r><t>1</t></r><r><t>a</t></r></si></sst>"},
         {"xl/styles.xml", R"(<s><cellXfs><xf numFmtId="0"/><xf numFmtId="16"/></cellXfs></s>)"},
         {"xl/worksheets/sheet1.xml", R"(<w><sheetData>
            <row><c r="A1" t="s"><v>0</v></c><c r="C1" t="s"><v>1</v></c></row>
            <row><c><v>20241</v></c><c s="1"><v>46025</v></c><c><v>0.36899999999999999</v></c>
            <c t="inlineStr"><is><t>a "b"</t></is></c></row></sheetData></w>)"},
         {"xl/worksheets/sheet2.xml", "<w><sheetData>" + second_sheet + "</sheetData></w>"}});
  };
  CHECK(lines_shown_by(workbook("")) == "id\t\t1a|20241\ta date\t0.369\t\"a \"\"b\"\"\"");
  check_refusals(lines_shown_by, {{workbook("<row><c><v>1</v></c></row>"), "2 worksheets"},
                                  {word_file("<w:p>"), "damaged"},
                                  {zipped({{"mimetype", "odt"}}), "save it as"},
                                  {R"({\rtf1 1a = 0.3)", "truncated"}});
}

TEST_CASE(
    "a zip's files are visited with those of the zips in it, and a damaged one spoils no other") {
  const std::string inner = zipped({{"c.txt", "3"}});
  const Source root = file_of(zipped({{"José/a.txt", "1"},
                                      {"__MACOSX/José/._a.txt", "x"},
                                      {"b\\Thumbs.db", "x"},
                                      {"cut.zip", inner.substr(0, 20)},
                                      {"b.zip", inner}}));
  REQUIRE(is_file_tree(root));
  std::vector<std::string> seen;
  for_each_file(root, [&](const TreeFile& file) {
    try {
      seen.push_back(file.path.string() + " " + *file.read().bytes);
    } catch (const BadInput&) {
      seen.push_back(file.path.string() + " refused");
    }
  });
  CHECK(seen == std::vector<std::string>{"José/a.txt 1", "cut.zip refused", "b.zip/c.txt 3"});
  CHECK_FALSE(is_file_tree(file_of(word_file(""))));
}

}  // namespace cachechain
