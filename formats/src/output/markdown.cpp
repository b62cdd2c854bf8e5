#include <fmt/format.h>

#include <algorithm>

#include "base/overloaded.hpp"
#include "base/text.hpp"
#include "formats/output/markup.hpp"
#include "src/output/passage.hpp"

namespace cachechain {
namespace {

std::string markdown_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : one_line(text)) {
    // Inside a word, as in user_miss, _ starts no emphasis.
    const bool may_stress =
        c == '_' && (escaped.empty() || std::isalnum(escaped.back() & 0xFF) == 0);
    escaped +=
        may_stress || std::string_view("\\`*[]<|$&~").find(c) != std::string_view::npos ? "\\" : "";
    escaped += c;
  }
  return escaped;
}

std::string markdown_passage(const Document::Passage& passage) {
  std::string text;
  for (const auto& [kind, part] : spans_of(passage.text)) {
    if (kind == Span::Kind::words) {
      text += markdown_escaped(part.substr(text.ends_with('\n') && part[0] == ' ' ? 1 : 0));
    } else if (kind == Span::Kind::code) {
      text += fmt::format("`{}`", part);
    } else if (kind == Span::Kind::formula) {
      text += fmt::format("${}$", tex_formula(part));
    } else {
      text = fmt::format("{}\n\n$$\n{}\n$$\n\n", trimmed(text), tex_formula(part));
    }
  }
  return text.substr(0, text.find_last_not_of('\n') + 1) + "\n";
}

std::string markdown_link(const Document::Link& link) {
  std::string address;
  for (const unsigned char c : link.address) {
    const bool is_markup =
        c <= ' ' || std::string_view("()<>\\\"").find(c) != std::string_view::npos;
    address += is_markup ? fmt::format("%{:02X}", c) : std::string(1, c);
  }
  return fmt::format("[{}]({})\n", markdown_escaped(link.text), address);
}

std::string markdown_grid(const Document::Grid& grid) {
  const auto line = [](std::vector<std::string> cells) {
    std::ranges::transform(cells, cells.begin(), markdown_escaped);
    return "| " + joined(cells, " | ") + " |\n";
  };
  std::string text = line(grid.columns) + "|";
  for (std::size_t c = 0; c < grid.columns.size(); ++c) {
    text += grid.is_numeric(c) ? "--:|" : "---|";
  }
  text += "\n";
  std::ranges::for_each(grid.rows, [&](const auto& row) { text += line(row); });
  return text;
}

}  // namespace

std::string as_markdown(const Document& document) {
  std::string text = document.title.empty() ? "" : "# " + markdown_escaped(document.title) + "\n";
  for (const Document::Block& block : document.blocks) {
    text +=
        (text.empty() ? "" : "\n") +
        std::visit(
            Overloaded{
                [](const Document::Heading& heading) {
                  return "## " + markdown_escaped(heading.text) + "\n";
                },
                [](const Document::Paragraph& paragraph) {
                  return markdown_escaped(paragraph.message.text()) + "\n";
                },
                [](const Document::Passage& passage) { return markdown_passage(passage); },
                [](const Document::Listing& listing) {
                  return "```\n" + listing.shown() + "\n```\n";
                },
                [](const Document::Field& field) { return markdown_escaped(field.shown()) + "\n"; },
                [](const Document::Link& link) { return markdown_link(link); },
                [](const Document::Grid& grid) { return markdown_grid(grid); },
                [](const Document::Figure& figure) {
                  return fmt::format("```mermaid\n{}```\n\n{}\n", figure.mermaid,
                                     markdown_escaped(figure.caption));
                }},
            block);
  }
  return text;
}

}  // namespace cachechain
