#include "common/matrix_market_reader.hpp"

#include <strings.h>

#include <cmath>
#include <complex>
#include <initializer_list>

#include "common/text_reader.hpp"

namespace example {
namespace {

using std::to_string;
using Complex = std::complex<double>;

enum class Layout { coordinate, array };
enum class Field { real, complex, integer, pattern };
enum class Symmetry { general, symmetric, skew, hermitian };

struct Header {
  Layout layout;
  Field field;
  Symmetry symmetry;
  long rows = 0;
  long columns = 0;
  long stored = 0;  ///< the number of entries in the file
};

/// What the given word of the banner means. Letter case does not count.
template <class Meaning>
Meaning keyword(const TextReader& text, std::size_t word,
                std::initializer_list<std::pair<const char*, Meaning>> choices) {
  std::string known;
  for (const auto& [spelling, meaning] : choices) {
    if (strcasecmp(text.words()[word].c_str(), spelling) == 0) return meaning;
    known += (known.empty() ? "" : ", ") + std::string(spelling);
  }
  text.fail(text.quoted(word) + " is not supported; expected one of: " + known);
}

/// Some writers lose one of the two percent signs to printf.
bool at_banner(const TextReader& text) {
  const char* word = text.words()[0].c_str();
  return strcasecmp(word, "%%MatrixMarket") == 0 || strcasecmp(word, "%MatrixMarket") == 0;
}

/// Moves past leading comments, to the banner (true) or to the first data or the end (false).
bool find_banner(TextReader& text) {
  while (text.next_line()) {
    if (at_banner(text)) return true;
    if (text.strip_comment()) return false;
  }
  return false;
}

Header read_banner(const TextReader& text) {
  text.expect(5, "%%MatrixMarket matrix format field symmetry");
  keyword<bool>(text, 1, {{"matrix", true}});
  const Header header{
      keyword<Layout>(text, 2, {{"coordinate", Layout::coordinate}, {"array", Layout::array}}),
      keyword<Field>(text, 3,
                     {{"real", Field::real},
                      {"double", Field::real},
                      {"complex", Field::complex},
                      {"integer", Field::integer},
                      {"pattern", Field::pattern}}),
      keyword<Symmetry>(text, 4,
                        {{"general", Symmetry::general},
                         {"symmetric", Symmetry::symmetric},
                         {"skew-symmetric", Symmetry::skew},
                         {"hermitian", Symmetry::hermitian}})};
  if (header.field == Field::pattern &&
      (header.layout == Layout::array || header.symmetry == Symmetry::skew)) {
    text.fail("a pattern has no values, so it can be neither an array nor skew-symmetric");
  }
  return header;
}

/// Reads from the banner to the line of sizes.
Header read_header(TextReader& text) {
  Header header = read_banner(text);
  if (!text.next_data()) text.fail("the file ends before the line of sizes");
  const bool array = header.layout == Layout::array;
  text.expect(array ? 2 : 3, array ? "rows columns" : "rows columns entries");
  const long n = header.rows = text.integer(0, 1, kMaxDimension, "the number of rows");
  header.columns = text.integer(1, 1, kMaxDimension, "the number of columns");
  if (header.symmetry != Symmetry::general && header.columns != n) {
    text.fail("a symmetric, skew-symmetric or Hermitian matrix must be square");
  }
  if (!array) {
    header.stored = text.integer(2, 0, kMaxEntries, "the number of entries");
  } else if (header.columns > kMaxEntries / n) {
    text.fail("the array has more than the limit of " + to_string(kMaxEntries) + " entries");
  } else if (header.symmetry == Symmetry::general) {
    header.stored = n * header.columns;
  } else {
    header.stored = n * (header.symmetry == Symmetry::skew ? n - 1 : n + 1) / 2;
  }
  return header;
}

void next_record(TextReader& text, long done, long count) {
  if (!text.next_data())
    text.fail("the file ends after " + to_string(done) + " of " + to_string(count) + " entries");
}

void expect_end(TextReader& text, long count) {
  if (text.next_data()) text.fail("the file goes on after its " + to_string(count) + " entries");
}

/// The value on a line that begins with the words `position`, which is empty or "row column ".
Complex read_value(const TextReader& text, const std::string& position, Field field) {
  const std::size_t word = position.empty() ? 0 : 2;
  if (field == Field::pattern) {
    text.expect(2, "row column");
    return 1;
  }
  if (field == Field::complex) {
    text.expect(word + 2, (position + "real imaginary").c_str());
    return {text.real(word), text.real(word + 1)};
  }
  text.expect(word + 1, (position + "value").c_str());
  const double value = text.real(word);
  if (field == Field::integer && value != std::floor(value)) {
    text.fail(text.quoted(word) + " is not an integer, as the banner promises");
  }
  return value;
}

void add_value(long row, long column, Complex value, SquareMatrix& matrix) {
  if (value.real() != 0) matrix.entries.push_back({row, column, value.real()});
  if (value.imag() != 0) matrix.imaginary.push_back({row, column, value.imag()});
}

/// Adds a stored entry and the one that its symmetry implies.
void add_entry(const TextReader& text, long row, long column, Complex value, Symmetry symmetry,
               SquareMatrix& matrix) {
  add_value(row, column, value, matrix);
  if (symmetry == Symmetry::general) return;
  const Complex mirror = symmetry == Symmetry::skew        ? -value
                         : symmetry == Symmetry::hermitian ? std::conj(value)
                                                           : value;
  if (row != column) return add_value(column, row, mirror, matrix);
  if (mirror == value) return;
  text.fail(symmetry == Symmetry::skew ? "a skew-symmetric matrix has a zero diagonal"
                                       : "a Hermitian matrix has a real diagonal");
}

/// An array runs down the columns; with a symmetry, down those of the lower triangle.
void read_array(TextReader& text, const Header& header, SquareMatrix& matrix) {
  long done = 0;
  for (long column = 0; column < header.columns; ++column) {
    const long below = header.symmetry == Symmetry::skew ? column + 1 : column;
    for (long row = header.symmetry == Symmetry::general ? 0 : below; row < header.rows; ++row) {
      next_record(text, done++, header.stored);
      add_entry(text, row, column, read_value(text, "", header.field), header.symmetry, matrix);
    }
  }
}

void read_coordinates(TextReader& text, const Header& header, SquareMatrix& matrix) {
  bool lower = false;
  bool upper = false;
  for (long done = 0; done < header.stored; ++done) {
    next_record(text, done, header.stored);
    const Complex value = read_value(text, "row column ", header.field);
    const long row = text.integer(0, 1, header.rows, "the row") - 1;
    const long column = text.integer(1, 1, header.columns, "the column") - 1;
    // Either triangle will do. A file with both would have its entries doubled.
    lower = lower || row > column;
    upper = upper || row < column;
    if (header.symmetry != Symmetry::general && lower && upper) {
      text.fail("the file has entries in both triangles; give one, or declare the matrix general");
    }
    add_entry(text, row, column, value, header.symmetry, matrix);
  }
}

/// The size of the result is the number of rows.
SquareMatrix read_entries(TextReader& text, const Header& header) {
  SquareMatrix matrix{header.rows, header.field == Field::complex, {}, {}};
  header.layout == Layout::array ? read_array(text, header, matrix) : read_coordinates(text, header, matrix);
  expect_end(text, header.stored);
  return matrix;
}

std::string shape(const Header& header) { return to_string(header.rows) + " x " + to_string(header.columns); }

/// Reads numbers from the present line on, however many each line has.
std::vector<double> read_list(TextReader& text, long n) {
  std::vector<double> values;
  do {
    for (std::size_t word = 0; word < text.words().size(); ++word) values.push_back(text.real(word));
  } while (static_cast<long>(values.size()) <= n && text.next_data());
  const long count = static_cast<long>(values.size());
  if (count > n) text.fail("the file has more than " + to_string(n) + " numbers, the size of the matrix");
  if (count < n) text.fail("the file ends after " + to_string(count) + " of " + to_string(n) + " numbers");
  return values;
}

}  // namespace

SquareMatrix read_matrix(std::istream& in, const std::string& name) {
  TextReader text(in, name);
  if (!find_banner(text))
    text.fail("expected a banner such as '%%MatrixMarket matrix coordinate real general'");
  const Header header = read_header(text);
  if (header.rows != header.columns) text.fail("the matrix is " + shape(header) + ", not square");
  return read_entries(text, header);
}

Column read_vector(std::istream& in, const std::string& name, long n) {
  TextReader text(in, name);
  if (!find_banner(text)) return {read_list(text, n)};
  const Header header = read_header(text);
  if (!(header.rows == n && header.columns == 1) && !(header.rows == 1 && header.columns == n)) {
    text.fail("expected a vector of length " + to_string(n) + ", but this is " + shape(header));
  }
  const SquareMatrix line = read_entries(text, header);
  Column column{std::vector<double>(n), std::vector<double>(line.complex ? n : 0)};
  for (const Entry& entry : line.entries) column.real[entry.row + entry.column] += entry.value;
  for (const Entry& entry : line.imaginary) column.imaginary[entry.row + entry.column] += entry.value;
  return column;
}

Reference read_reference(std::istream& in, const std::string& name, long n) {
  TextReader text(in, name);
  if (!text.next_data()) text.fail("the file is empty");
  text.expect(2, "n T");
  if (text.integer(0, 1, kMaxDimension, "n") != n) {
    text.fail("n is " + text.quoted(0) + ", but the matrix has " + to_string(n) + " rows");
  }
  Reference reference;
  reference.end = text.real(1);
  if (reference.end <= 0) text.fail("T must be positive");
  for (long i = 0; i < n; ++i) {
    next_record(text, i, n);
    text.expect(3, "y0 b yT");
    reference.initial.push_back(text.real(0));
    reference.source.push_back(text.real(1));
    reference.final.push_back(text.real(2));
  }
  expect_end(text, n);
  return reference;
}

}  // namespace example
