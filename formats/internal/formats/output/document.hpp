#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cachechain/base/message.hpp"

namespace cachechain {

/// Content for a reader, before it is written as text, HTML, LaTeX or Markdown. Only a Passage may
/// hold markup.
struct Document {
  struct Heading {
    std::string text;
  };
  struct Paragraph {
    Message message;
  };
  /// A paragraph with `code`, $formulas$ and $$displayed formulas$$. A user's text must
  /// come through `as_passage`. A formula may use Unicode's signs, and of TeX only \frac, \sqrt,
  /// \text, ^ and _.
  struct Passage {
    std::string text;
    /// If it asks a question: the label, such as "2a", and a hint. Only the page in a browser uses
    /// them, to put a box for the answer below it.
    std::string question;
    std::string hint;
  };
  /// Lines that are shown as they are, such as a command.
  struct Listing {
    std::string text;
    /// Whether to number the lines. The numbers are written as # comments.
    bool numbered = false;

    /// The text with its line numbers, if any. A copy of it still runs.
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
  struct Link {
    std::string text;
    std::string address;

    std::string shown() const { return text + ": " + address; }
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
  using Block = std::variant<Heading, Paragraph, Passage, Listing, Field, Link, Grid, Figure>;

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

/// Splits a wide table into groups of columns, each about `room` wide and led by the first column.
std::vector<std::vector<std::size_t>> bands_of(const std::vector<std::size_t>& widths,
                                               std::size_t room);

/// A text for a Passage in which no sign is markup.
std::string as_passage(std::string_view text);
/// A passage's text without its marks, and with its formulas spelled on one line.
std::string plain_text(std::string_view passage);

std::vector<std::string> wrapped(std::string_view text, std::size_t width);

}  // namespace cachechain
