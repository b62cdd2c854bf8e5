#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>

#include "base/text.hpp"
#include "formats/output/document.hpp"
#include "src/output/latex_table.hpp"

namespace cachechain {
namespace {

constexpr std::string_view preamble = R"(\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage[margin=2cm]{geometry}
\usepackage{graphicx,longtable%s}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\sloppy
\newsavebox{\wide}
\newcommand{\fit}[1]{\sbox{\wide}{#1}%
  \ifdim\wd\wide>\linewidth\resizebox{\linewidth}{!}{\usebox{\wide}}\else\usebox{\wide}\fi}
\begin{document}
)";

// Not verbatim, which the text itself could end.
std::string latex_listing(const std::string& listing) {
  std::string text = "{\\ttfamily\\small\\raggedright\\setlength{\\parskip}{0pt}\n";
  for (std::size_t at = 0; at < listing.size();) {
    const std::size_t end = std::min(listing.find('\n', at), listing.size());
    const std::string line = listing.substr(at, end - at);
    const std::size_t indent = std::min(line.find_first_not_of(' '), line.size());
    text += "\\mbox{}" + std::string(indent, '~') + latex_escaped(line.substr(indent)) + "\\par\n";
    at = end + 1;
  }
  return text + "}\n";
}

}  // namespace

std::string latex_escaped(std::string_view text) {
  static const std::map<char32_t, std::string_view> spelled{{'\\', "\\textbackslash{}"},
                                                            {'~', "\\textasciitilde{}"},
                                                            {'^', "\\textasciicircum{}"},
                                                            {'`', "\\textasciigrave{}"},
                                                            {'-', "-{}"},
                                                            {'<', "<{}"},
                                                            {'>', ">{}"},
                                                            {',', ",{}"},
                                                            {U'±', "$\\pm$"},
                                                            {U'×', "$\\times$"},
                                                            {U'·', "$\\cdot$"},
                                                            {U'−', "$-$"},
                                                            {U'√', "$\\surd$"},
                                                            {U'α', "$\\alpha$"},
                                                            {U'γ', "$\\gamma$"},
                                                            {U'θ', "$\\theta$"},
                                                            {U'λ', "$\\lambda$"},
                                                            {U'μ', "$\\mu$"},
                                                            {U'π', "$\\pi$"},
                                                            {U'Σ', "$\\Sigma$"},
                                                            {U'∫', "$\\int$"},
                                                            {U'∞', "$\\infty$"}};
  const std::string line = one_line(text);
  std::string escaped;
  for (std::size_t at = 0; at < line.size();) {
    const auto lead = static_cast<unsigned char>(line[at]);
    const std::size_t length = std::clamp<std::size_t>(std::countl_one(lead), 1, line.size() - at);
    char32_t code = length == 1 ? lead : lead & (0x7F >> length);
    for (std::size_t i = 1; i < length; ++i) {
      code = code << 6 | (line[at + i] & 0x3F);
    }
    if (const auto found = spelled.find(code); found != spelled.end()) {
      escaped += found->second;
    } else if (code < 0x80 || (length == 2 && code >= 0xC0 && code <= 0xFF)) {
      escaped += std::string_view("#$%&_{}").find(line[at]) != std::string_view::npos ? "\\" : "";
      escaped += line.substr(at, length);
    } else {
      // pdflatex stops at a character that its fonts lack.
      escaped += fmt::format("(U+{:04X})", static_cast<std::uint32_t>(code));
    }
    at += length;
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
    text +=
        "\n" +
        std::visit(
            Overloaded{[](const Document::Heading& heading) {
                         return "\\subsection*{" + latex_escaped(heading.text) + "}\n";
                       },
                       [](const Document::Paragraph& paragraph) {
                         return latex_escaped(paragraph.text) + "\n";
                       },
                       [](const Document::Listing& listing) { return latex_listing(listing.text); },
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
