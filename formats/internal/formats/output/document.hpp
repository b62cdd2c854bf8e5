#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace cachechain {

/// What a person reads, before it is given a form. All text in it is plain text.
struct Document {
  struct Heading {
    std::string text;
  };
  struct Paragraph {
    std::string text;
  };
  /// Lines that are shown as they are, such as a command.
  struct Listing {
    std::string text;
  };
  struct Grid {
    std::vector<std::string> columns;
    std::vector<std::vector<std::string>> rows;

    /// Whether a column holds numbers, which are set flush right.
    bool is_numeric(std::size_t column) const;
  };
  /// A picture in each form that can show one; plain text leaves it out.
  struct Figure {
    std::string caption;
    std::string svg;
    std::string tikz;
    std::string mermaid;
  };
  using Block = std::variant<Heading, Paragraph, Listing, Grid, Figure>;

  std::string title;
  std::vector<Block> blocks;

  void heading(std::string text) { blocks.emplace_back(Heading{std::move(text)}); }
  void say(std::string text) { blocks.emplace_back(Paragraph{std::move(text)}); }
  void add(Block block) { blocks.push_back(std::move(block)); }
  void append(const Document& other) {
    blocks.insert(blocks.end(), other.blocks.begin(), other.blocks.end());
  }
};

std::string as_text(const Document& document);
/// A whole file for pdflatex.
std::string as_latex(const Document& document);
std::string latex_escaped(std::string_view text);

std::vector<std::string> wrapped(std::string_view text, std::size_t width);

/// Lets `std::visit` take one lambda for each kind of block.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace cachechain
