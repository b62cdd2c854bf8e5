#include <cmath>
#include <map>
#include <numeric>

#include "random_table.hpp"

namespace cachechain {
namespace {

using Row = RandomTable::Row;

/// A saved table, and a test of whether a reader finds its values there with these options.
struct Saved {
  std::string bytes;
  TableOptions options;
  std::function<bool(const std::string&, const TableOptions&)> is_read_rightly;
};

/// Every table must give its values or be refused. Refusing them all would do that too, so three in
/// four must be read unaided, and nearly all once the dialect is given.
void check_round_trips(const std::function<Saved(RandomTable&)>& make) {
  constexpr int tables = 400;
  std::array<int, 2> read{};
  for (int seed = 1; seed <= tables; ++seed) {
    RandomTable random(seed);
    const Saved saved = make(random);
    for (const bool aided : {false, true}) {
      CAPTURE(seed, aided, saved.bytes.substr(0, 400));
      try {
        const bool right =
            saved.is_read_rightly(saved.bytes, aided ? saved.options : TableOptions());
        CHECK(right);
        ++read.at(aided ? 1 : 0);
      } catch (const BadInput&) {
        // A refusal is allowed, and counts against the shares below.
      }
    }
  }
  CHECK(read[0] >= 0.75 * tables);
  CHECK(read[1] >= 0.95 * tables);
}

void shuffle_columns(std::vector<Row>& rows, RandomTable& random, std::size_t first = 0) {
  for (std::size_t column = first + 1; column < rows[0].size(); ++column) {
    const std::size_t other = first + random.below(column + 1 - first);
    std::ranges::for_each(rows, [&](Row& row) { std::swap(row[column], row[other]); });
  }
}

Saved saved_weights(RandomTable& random) {
  const Row labels = random.labels(random.length());
  const std::size_t decimals = random.below(5);
  const std::size_t largest = std::pow(10, 2 + random.below(6));
  const bool has_header = random.chance(0.6);
  const std::size_t width = 1 + random.below(3);
  std::vector<Row> rows(has_header ? 1 : 0, {random.pick({"weight", "Views", "peso"}),
                                             random.pick({"name", "id", "Título"}), "kind"});
  std::vector<double> shares;
  for (const std::string& label : labels) {
    shares.push_back(1 + random.below(largest));
    rows.push_back(
        {random.number(shares.back(), decimals), label, random.pick({"news", "live sport"})});
  }
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  if (width > 1 && random.chance(0.2)) {
    rows.push_back({random.number(sum, decimals), random.pick({"Total", "Grand Total", ""}), ""});
  }
  for (Row& row : rows) {
    row.resize(width);
    std::swap(row[0], row[std::min<std::size_t>(1, width - 1)]);
  }
  if (has_header) {
    shuffle_columns(rows, random);
  }
  const std::string bytes = random.saved(rows, has_header);
  return {bytes, random.options(has_header), [=](const auto& file, const auto& options) {
            Notes notes;
            return std::ranges::equal(
                read_popularity(file_of(file), options, {}, notes).probabilities(), shares,
                [&](double q, double share) { return std::abs(q * sum / share - 1) < 1e-12; });
          }};
}

/// Rows of `whole` units each, half of whose entries are 0.
std::vector<std::vector<std::size_t>> random_units(RandomTable& random, std::size_t size,
                                                   std::size_t whole) {
  std::vector<std::vector<std::size_t>> rows(size);
  for (std::vector<std::size_t>& row : rows) {
    std::size_t left = whole;
    while (row.size() + 1 < size) {
      left -= row.emplace_back(random.chance(0.5) ? 0 : random.below(left));
    }
    row.push_back(left);
  }
  return rows;
}

Saved saved_matrix(RandomTable& random) {
  const Row labels = random.labels(2 + random.below(random.chance(0.1) ? 40 : 5));
  const std::size_t decimals = 2 + random.below(4);
  const double whole = std::pow(10, decimals);
  const bool in_triples = random.chance(0.25);
  const bool has_header = random.chance(0.6);
  const std::string zero = random.chance(0.3) ? "" : random.number(0, decimals);
  const auto units = random_units(random, labels.size(), whole);
  const auto name = [&](std::size_t state) {
    return has_header || in_triples ? labels[state] : std::to_string(state + 1);
  };
  std::map<std::pair<std::string, std::string>, double> entries;
  std::vector<Row> triples(has_header ? 1 : 0, {"from", "to", "p"});
  std::vector<Row> square(has_header ? 1 : 0, {random.pick({"", "state"})});
  for (std::size_t from = 0; from < labels.size(); ++from) {
    if (has_header) {
      square[0].push_back(labels[from]);
    }
    Row& row = square.emplace_back(has_header ? 1 : 0, labels[from]);
    for (std::size_t to = 0; to < labels.size(); ++to) {
      row.push_back(zero);
      if (units[from][to] > 0) {
        row.back() = random.number(units[from][to], decimals);
        entries[{name(from), name(to)}] = units[from][to] / whole;
        triples.push_back({labels[from], labels[to], row.back()});
      }
    }
  }
  std::vector<Row>& rows = in_triples ? triples : square;
  if (has_header) {
    shuffle_columns(rows, random, in_triples ? 0 : 1);
  }
  const std::string bytes = random.saved(rows, has_header, in_triples);
  return {bytes, random.options(has_header), [=](const auto& file, const auto& options) {
            const Matrix matrix = matrix_in(file, {}, options);
            describe_chain(matrix);
            std::map<std::pair<std::string, std::string>, double> found;
            for (const Matrix::Cell& cell : matrix.cells) {
              found[{matrix.labels[cell.row], matrix.labels[cell.column]}] = cell.value.value();
            }
            return found == entries;
          }};
}

Saved saved_trace(RandomTable& random) {
  const Row ids = random.labels(2 + random.below(6));
  const std::size_t width = 1 + random.below(4);
  const bool has_header = random.chance(0.6);
  std::vector<Row> rows(has_header ? 1 : 0, {"key", "time", "op", "size"});
  std::vector<Content> requests;
  std::map<std::string, Content> numbers;
  // The first id comes again, or else it could be a heading.
  for (std::size_t time = 0, length = random.length(); time < length; ++time) {
    const std::string id = time == 0 || time == 2 ? ids[0] : random.pick(ids);
    requests.push_back(numbers.try_emplace(id, numbers.size()).first->second);
    rows.push_back({id, random.number(1000 + 37 * time, 1), random.pick({"GET", "SET"}), "512"});
  }
  std::ranges::for_each(rows, [&](Row& row) { row.resize(width); });
  if (has_header) {
    shuffle_columns(rows, random);
  }
  const std::string bytes = random.saved(rows, has_header);
  const auto column = has_header || width == 1 ? std::nullopt : std::optional<std::string>("1");
  return {bytes, random.options(has_header), [=](const auto& file, const auto& options) {
            return requests_in(file, {.table = options, .id_column = column}) == requests;
          }};
}

Saved saved_workload(RandomTable& random) {
  const bool has_header = random.chance(0.6);
  std::vector<Row> rows(has_header ? 1 : 0, random.chance(0.5)
                                                ? Row{"viewer", "video", "arrival", "duration"}
                                                : Row{"Cliente", "Vídeo", "Chegada", "Duração"});
  std::string lines;
  for (std::uint64_t viewer = 1, arrival = 0, length = random.length(); viewer < length; ++viewer) {
    const Viewing viewing{viewer, random.below(100), arrival += random.below(900),
                          random.below(6000)};
    lines += workload_line(viewing);
    rows.push_back({std::to_string(viewer), std::to_string(viewing.video),
                    random.number(arrival, 0), random.number(viewing.duration, 0)});
  }
  if (has_header) {
    shuffle_columns(rows, random);
  }
  const std::string bytes = random.saved(rows, has_header);
  return {bytes, random.options(has_header), [=](const auto& file, const auto& options) {
            return viewers_in(file, options) == lines;
          }};
}

Saved saved_links(RandomTable& random) {
  const Row nodes = random.labels(random.length());
  const bool has_header = random.chance(0.6);
  const std::size_t width = 2 + random.below(2);
  std::vector<Row> rows(has_header ? 1 : 0, {"source", "target", "km"});
  std::set<std::set<std::string>> links;
  for (std::size_t node = 1; node < nodes.size(); ++node) {
    rows.push_back({nodes[random.below(node)], nodes[node], random.number(random.below(9000), 1)});
    links.insert({rows.back()[0], rows.back()[1]});
  }
  std::ranges::for_each(rows, [&](Row& row) { row.resize(width); });
  if (has_header) {
    shuffle_columns(rows, random);
  }
  const std::string bytes = random.saved(rows, has_header);
  return {bytes, random.options(has_header), [=](const auto& file, const auto& options) {
            const Topology topology = topology_in(file, options);
            std::set<std::set<std::string>> found;
            for (const auto& [a, b] : topology.links()) {
              found.insert({topology.routers()[a].name, topology.routers()[b].name});
            }
            return found == links;
          }};
}

}  // namespace

TEST_CASE("random weights are read back as they were, or refused") {
  check_round_trips(saved_weights);
}
TEST_CASE("random matrices are read back as they were, or refused") {
  check_round_trips(saved_matrix);
}
TEST_CASE("random traces are read back as they were, or refused") {
  check_round_trips(saved_trace);
}
TEST_CASE("random workloads are read back as they were, or refused") {
  check_round_trips(saved_workload);
}
TEST_CASE("random edge lists are read back as they were, or refused") {
  check_round_trips(saved_links);
}

}  // namespace cachechain
