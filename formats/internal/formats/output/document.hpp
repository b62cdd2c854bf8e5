#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cachechain/base/message.hpp"

namespace cachechain {

/// What a person reads, before it is given a form. All text in it is plain, but for a Passage's.
struct Document {
  struct Heading {
    std::string text;
  };
  struct Paragraph {
    Message message;
  };
  /// A paragraph of our own, never of a user's, with `code`, $formulas$ and $$displayed ones$$.
  /// A formula has Unicode's signs, and of TeX only \frac, \sqrt, \text, ^ and _.
  struct Passage {
    std::string text;
  };
  /// Lines that are shown as they are, such as a command.
  struct Listing {
    std::string text;
    /// For a program whose comments start with #.
    bool numbered = false;

    /// With any numbers as comments, so that a copy still runs.
    std::string shown() const;
  };
  /// A line to write on, which may be filled in already.
  struct Field {
    std::string label;
    std::string text;

    std::string shown() const {
      return label + ": " + (text.empty() ? std::string(40, '_') : text);
    }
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
  using Block = std::variant<Heading, Paragraph, Passage, Listing, Field, Grid, Figure>;

  std::string title;
  std::vector<Block> blocks;

  void heading(std::string text) { blocks.emplace_back(Heading{std::move(text)}); }
  void say(Message message) { blocks.emplace_back(Paragraph{std::move(message)}); }
  void explain(std::string text) { blocks.emplace_back(Passage{std::move(text)}); }
  void add(Block block) { blocks.push_back(std::move(block)); }
  void append(const Document& other) {
    blocks.insert(blocks.end(), other.blocks.begin(), other.blocks.end());
  }
};

std::string as_text(const Document& document);
/// A whole file for pdflatex.
std::string as_latex(const Document& document);
std::string latex_escaped(std::string_view text);

/// Columns of these widths in bands of about `room`, each of which repeats the first column.
std::vector<std::vector<std::size_t>> bands_of(const std::vector<std::size_t>& widths,
                                               std::size_t room);

/// A passage's text without its marks, and with its formulas spelled on one line.
std::string plain_text(std::string_view passage);

std::vector<std::string> wrapped(std::string_view text, std::size_t width);

}  // namespace cachechain
