#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "base/overloaded.hpp"
#include "base/text.hpp"
#include "formats/output/document.hpp"
#include "formats/spelling.hpp"
#include "src/output/latex_table.hpp"
#include "src/output/passage.hpp"
#include "src/text/encodings.hpp"

namespace cachechain {
namespace {

// Without Latin Modern the T1 fonts are bitmaps, so they then serve only for rare letters. pdflatex
// stops at a character that it does not know, so \rare shows such a one by its code.
constexpr std::string_view preamble = R"(\documentclass[a4paper]{article}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{\usepackage[T1,OT1]{fontenc}}
\usepackage[utf8]{inputenc}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,graphicx,longtable%s}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\sloppy
\newsavebox{\wide}
\newcommand{\fit}[1]{\sbox{\wide}{#1}%
  \ifdim\wd\wide>\linewidth\resizebox{\linewidth}{!}{\usebox{\wide}}\else\usebox{\wide}\fi}
\newcommand{\rare}[2]{\ifcsname u8:\detokenize{#1}\endcsname{\fontencoding{T1}\selectfont#1}\else(U+#2)\allowbreak\fi}
\begin{document}
)";

// The verbatim environment is avoided, since the listing's own text could end it.
std::string latex_listing(const Document::Listing& listing) {
  std::string text = "{\\ttfamily\\small\\raggedright\\frenchspacing\\leftskip=2.5em\n";
  std::istringstream lines(listing.text);
  std::size_t number = 0;
  for (std::string line; std::getline(lines, line);) {
    const std::size_t indent = std::min(line.find_first_not_of(' '), line.size());
    text += ++number == 2 ? "\\parskip=0pt\n" : "";
    text += listing.numbered
                ? fmt::format(R"(\mbox{{}}\llap{{\rmfamily\scriptsize{}\quad}})", number)
                : "\\mbox{}";
    text += std::string(indent, '~') + latex_escaped(line.substr(indent)) + "\\par\\nobreak\n";
  }
  return text + "}\\penalty0\n";
}

std::string latex_passage(const Document::Passage& passage) {
  std::string text;
  for (const auto& [kind, part] : spans_of(passage.text)) {
    if (kind == Span::Kind::words) {
      text += latex_escaped(part);
    } else if (kind == Span::Kind::code) {
      text += fmt::format("\\texttt{{{}}}", latex_escaped(part));
    } else {
      text += kind == Span::Kind::formula ? fmt::format("${}$", tex_formula(part))
                                          : fmt::format("\n\\[ {} \\]\n", tex_formula(part));
    }
  }
  return text + "\n";
}

std::string latex_field(const Document::Field& field) {
  return fmt::format("{}{}: {}\n", field.text.empty() ? "\\bigskip " : "",
                     latex_escaped(field.label),
                     field.text.empty() ? "\\rule[-2pt]{9cm}{0.4pt}" : latex_escaped(field.text));
}

std::string latex_character(std::string_view character, std::uint32_t code) {
  // The groups keep signs such as -- and ,, from becoming one.
  static const std::map<std::string_view, std::string_view> spelled{{"\\", "\\textbackslash{}"},
                                                                    {"~", "\\textasciitilde{}"},
                                                                    {"^", "\\textasciicircum{}"},
                                                                    {"`", "\\textasciigrave{}"},
                                                                    {"<", "\\textless{}"},
                                                                    {">", "\\textgreater{}"},
                                                                    {"|", "\\textbar{}"},
                                                                    {"-", "-{}"},
                                                                    {",", ",{}"}};
  if (const auto found = spelled.find(character); found != spelled.end()) {
    return std::string(found->second);
  }
  if (!tex_sign(character).empty()) {
    return fmt::format("${}$", tex_sign(character));
  }
  const bool is_accented =
      code >= 0xC0 && code <= 0xFF && (code | 0x20) != U'ð' && (code | 0x20) != U'þ';
  if (code < 0x80 || is_accented) {
    return (character.find_first_of("#$%&_{}") == 0 ? "\\" : "") + std::string(character);
  }
  return fmt::format("\\rare{{{}}}{{{:04X}}}", character, code);
}

}  // namespace

std::string latex_escaped(std::string_view text) {
  const std::string line = well_formed(one_line(text));
  std::string escaped;
  for (std::string_view rest = line; !rest.empty();) {
    const std::string_view character = first_character(rest);
    escaped += latex_character(character, take_code(rest));
  }
  return escaped;
}

std::string as_latex(const Document& document) {
  const bool draws = std::ranges::any_of(document.blocks, [](const auto& block) {
    return std::holds_alternative<Document::Figure>(block);
  });
  std::string text(preamble);
  text.replace(text.find("%s"), 2, draws ? ",tikz" : "");
  if (!document.title.empty()) {
    text += "\\section*{" + latex_escaped(document.title) + "}\n";
  }
  for (const Document::Block& block : document.blocks) {
    text += "\n" +
            std::visit(
                Overloaded{
                    [](const Document::Heading& heading) {
                      return "\\subsection*{" + latex_escaped(heading.text) + "}\n";
                    },
                    [](const Document::Paragraph& paragraph) {
                      return latex_escaped(paragraph.message.text()) + "\n";
                    },
                    [](const Document::Passage& passage) { return latex_passage(passage); },
                    [](const Document::Listing& listing) { return latex_listing(listing); },
                    [](const Document::Field& field) { return latex_field(field); },
                    [](const Document::Link& link) { return latex_escaped(link.shown()) + "\n"; },
                    [](const Document::Grid& grid) { return latex_table(grid); },
                    [](const Document::Figure& figure) {
                      return fmt::format("\\begin{{center}}\\fit{{{}}}\n\n{}\\end{{center}}\n",
                                         figure.tikz, latex_escaped(figure.caption));
                    }},
                block);
  }
  return text + "\\end{document}\n";
}

}  // namespace cachechain
