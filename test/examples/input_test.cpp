// What the examples read: Matrix Market files, vectors, reference solutions and command lines.
#include <gtest/gtest.h>

#include <cmath>
#include <sstream>

#include "common/matrix_market_reader.hpp"
#include "common/program.hpp"

namespace example {
namespace {

using Values = std::vector<double>;

std::string file(const char* kind, const char* body) {
  return std::string("%%MatrixMarket matrix ") + kind + "\n" + body;
}

/// The matrix in `text`, row by row, by way of the SUNMatrix that the driver makes of it.
Values part_of(const std::string& text, std::vector<Entry> SquareMatrix::*part) {
  std::istringstream in(text);
  const SquareMatrix matrix = read_matrix(in, "A");
  const Context context = make_context();
  const Matrix a = make_sparse(matrix.size, matrix.*part, context);
  const sunindextype* starts = SUNSparseMatrix_IndexPointers(a.get());
  Values rows(matrix.size * matrix.size);
  for (long j = 0; j < matrix.size; ++j) {
    for (sunindextype k = starts[j]; k < starts[j + 1]; ++k) {
      rows[SUNSparseMatrix_IndexValues(a.get())[k] * matrix.size + j] = SUNSparseMatrix_Data(a.get())[k];
    }
  }
  return rows;
}

Values rows_of(const std::string& text) { return part_of(text, &SquareMatrix::entries); }

Values vector_of(const std::string& text) {
  std::istringstream in(text);
  return read_vector(in, "v", 3).real;
}

Reference reference_of(const std::string& text) {
  std::istringstream in(text);
  return read_reference(in, "r", 2);
}

template <class Result>
void expect_refusal(Result (*read)(const std::string&), const std::string& text, const std::string& start) {
  try {
    read(text);
    ADD_FAILURE() << "accepted: " << text;
  } catch (const std::runtime_error& error) {
    EXPECT_EQ(std::string(error.what()).substr(0, start.size()), start) << error.what();
  }
}

std::string utf16(const std::string& text, bool little_endian) {
  std::string bytes = little_endian ? "\xff\xfe" : "\xfe\xff";
  for (const char c : text) bytes += little_endian ? std::string{c, 0} : std::string{0, c};
  return bytes;
}

TEST(MatrixMarket, ReadsEveryLayoutFieldAndSymmetry) {
  const std::pair<std::string, Values> cases[] = {
      {file("coordinate real general", "2 2 3\n2 2 4\n1 2 2.5\n1 1 -1\n"), {-1, 2.5, 0, 4}},
      {file("coordinate real general", "2 2 3\n1 2 1\n2 2 7\n1 2 2\n"), {0, 3, 0, 7}},  // repeats add up
      {file("coordinate real general", "2 2 0\n"), {0, 0, 0, 0}},
      {file("coordinate integer symmetric", "2 2 2\n1 1 5\n2 1 3\n"), {5, 3, 3, 0}},
      {file("coordinate real symmetric", "2 2 2\n1 1 5\n1 2 3\n"), {5, 3, 3, 0}},
      {file("coordinate real skew-symmetric", "2 2 1\n2 1 3\n"), {0, -3, 3, 0}},
      {file("coordinate pattern general", "2 2 1\n1 2\n"), {0, 1, 0, 0}},
      {file("coordinate pattern symmetric", "2 2 2\n2 1\n2 2\n"), {0, 1, 1, 1}},
      {file("array real general", "2 2\n1\n2\n3\n4\n"), {1, 3, 2, 4}},
      {file("array integer symmetric", "3 3\n1\n2\n3\n4\n5\n6\n"), {1, 2, 3, 2, 4, 5, 3, 5, 6}},
      {file("array real skew-symmetric", "3 3\n1\n2\n3\n"), {0, -1, -2, 1, 0, -3, 2, 3, 0}}};
  for (const auto& [text, rows] : cases) EXPECT_EQ(rows_of(text), rows) << text;
}

TEST(MatrixMarket, ReadsComplexFiles) {
  const std::tuple<std::string, Values, Values> cases[] = {
      {file("coordinate complex general", "2 2 2\n1 2 1 2\n2 2 0 -3\n"), {0, 1, 0, 0}, {0, 2, 0, -3}},
      {file("coordinate complex hermitian", "2 2 2\n1 1 5 0\n2 1 3 4\n"), {5, 3, 3, 0}, {0, -4, 4, 0}},
      {file("coordinate complex symmetric", "2 2 2\n1 1 5 1\n2 1 3 4\n"), {5, 3, 3, 0}, {1, 4, 4, 0}},
      {file("coordinate complex skew-symmetric", "2 2 1\n2 1 3 4\n"), {0, -3, 3, 0}, {0, -4, 4, 0}},
      {file("array complex Hermitian", "2 2\n1 0\n2 3\n4 0\n"), {1, 2, 2, 4}, {0, -3, 3, 0}},
      {file("coordinate real hermitian", "2 2 1\n2 1 3\n"), {0, 3, 3, 0}, {0, 0, 0, 0}}};
  for (const auto& [text, real, imaginary] : cases) {
    EXPECT_EQ(rows_of(text), real) << text;
    EXPECT_EQ(part_of(text, &SquareMatrix::imaginary), imaginary) << text;
  }
  std::istringstream in(file("array complex general", "2 1\n1 2\n3 4\n"));
  const Column column = read_vector(in, "v", 2);
  EXPECT_EQ(column.real, (Values{1, 3}));
  EXPECT_EQ(column.imaginary, (Values{2, 4}));
}

TEST(MatrixMarket, ReadsAFileHoweverItWasSaved) {
  const std::string plain = file("coordinate real general", "2 2 2\n1 1 -150\n2 1 0.25\n");
  for (const std::string& text : std::initializer_list<std::string>{
           "\xef\xbb\xbf" + plain, utf16(plain, true), utf16(plain, false),
           "\n% title\n" + plain + "\n\n\x1a",
           "%%MatrixMarket matrix coordinate real general\r\n2 2 2\r\n1 1 -150\r\n2 1 .25\r\n",
           "%%MatrixMarket matrix coordinate real general\r2 2 2\r1 1 -150\r2 1 .25",
           "%%MATRIXMARKET Matrix COORDINATE Real GENERAL\n2 2 2\n1 1 -1.5D+02\n2 1 +25d-2\n",
           "%MatrixMarket matrix coordinate double general\n2 2 2\n1.0e+00 1 -1.5+002\n2 1 2.5-001\n",
           file("coordinate real general",
                "%caf\xe9\n\n 2\t2  2 \n\n1 1 -150 % note\n%\n2 1 2.5E-1\n% end")}) {
    EXPECT_EQ(rows_of(text), (Values{-150, 0, 0.25, 0})) << text;
  }
}

TEST(MatrixMarket, RefusesAnythingElseWithTheLineAndTheCause) {
  const auto general = [](const char* body) { return file("coordinate real general", body); };
  const std::pair<std::string, const char*> cases[] = {
      {"", "A:1: expected a banner"},
      {"2 2 1\n1 1 1\n", "A:1: expected a banner"},
      {"\x1f\x8b\x08", "A:1: the file looks compressed"},
      {std::string("%\0%\0", 4), "A:1: the file is not text"},
      {"\xff\xfe%", "A:1: the file ends in the middle"},
      {file("coordinate real", ""), "A:1: expected '%%MatrixMarket matrix format field symmetry'"},
      {file("coordinate quaternion general", ""), "A:1: 'quaternion' is not supported"},
      {file("coordinate complex general", "2 2 1\n1 1 1\n"), "A:3: expected 'row column real imaginary'"},
      {file("coordinate complex hermitian", "2 2 1\n1 1 1 1\n"),
       "A:3: a Hermitian matrix has a real diagonal"},
      {file("array pattern general", ""), "A:1: a pattern has no values"},
      {general(""), "A:1: the file ends before the line of sizes"},
      {general("2 3 0\n"), "A:2: the matrix is 2 x 3, not square"},
      {general("0 0 0\n"), "A:2: the number of rows must be a whole number from 1 to 10000000"},
      {general("99999999999999999999 1 0\n"), "A:2: the number of rows must"},
      {general("2 2 200000001\n"), "A:2: the number of entries must"},
      {file("array real general", "20000 20000\n"), "A:2: the array has more than the limit"},
      {general("9999999 9999999 200000000\n1 1 1\n"), "A:3: the file ends after 1 of 200000000 entries"},
      {general("2 2 1\r\n\r\n1 1"), "A:4: expected 'row column value'"},
      {general("2 2 1\n1 1 1 0\n"), "A:3: expected 'row column value'"},
      {general("2 2 1\n1 1 1\n2 2 1\n"), "A:4: the file goes on after its 1 entries"},
      {general("2 2 1\n0 1 1\n"), "A:3: the row must be a whole number from 1 to 2, not '0'"},
      {general("2 2 1\n1 3 1\n"), "A:3: the column must"},
      {general("2 2 1\n1 1.5 1\n"), "A:3: the column must"},
      {general("2 2 1\n1 1 1,5\n"), "A:3: '1,5' holds a comma"},
      {general("2 2 1\n1 1 nan\n"), "A:3: 'nan' is not a finite"},
      {general("2 2 1\n1 1 0x1d\n"), "A:3: '0x1d' is not a finite"},
      {general("2 2 1\n1 1 1.5e-"), "A:3: '1.5e-' is not a finite"},
      {general("2 2 1\n1 1 1e999\n"), "A:3: '1e999' is too large"},
      {file("coordinate integer general", "2 2 1\n1 1 0.5\n"), "A:3: '0.5' is not an integer"},
      {file("coordinate real symmetric", "2 2 2\n2 1 1\n1 2 1\n"), "A:4: the file has entries in both"},
      {file("coordinate real skew-symmetric", "2 2 1\n1 1 1\n"), "A:3: a skew-symmetric matrix has a zero"},
      {file("array real general", "2 2\n1 2\n3 4\n"), "A:3: expected 'value'"}};
  for (const auto& [text, message] : cases) expect_refusal(rows_of, text, message);
}

TEST(VectorFile, IsAListARowOrAColumn) {
  for (const std::string& text : std::initializer_list<std::string>{
           "1 0 3", "# y0\n1\n0\n3\n", file("array real general", "3 1\n1\n0\n3\n"),
           file("coordinate real general", "1 3 2\n1 3 3\n1 1 1\n")}) {
    EXPECT_EQ(vector_of(text), (Values{1, 0, 3})) << text;
  }
  expect_refusal(vector_of, "", "v:1: the file ends after 0 of 3");
  expect_refusal(vector_of, "1\n2\n3\n4\n5\n", "v:4: the file has more than 3");
  expect_refusal(vector_of, file("array real general", "3 3\n"), "v:2: expected a vector of length 3");
}

TEST(ReferenceFile, GivesTheProblemAndItsSolution) {
  const Reference reference = reference_of("2 0.5\n1 2 3\n4 5 6\n");
  EXPECT_EQ(reference.end, 0.5);
  EXPECT_EQ(reference.initial, (Values{1, 4}));
  EXPECT_EQ(reference.source, (Values{2, 5}));
  EXPECT_EQ(reference.final, (Values{3, 6}));
  expect_refusal(reference_of, "3 1\n", "r:1: n is '3', but the matrix has 2");
  expect_refusal(reference_of, "2 0\n", "r:1: T must be positive");
  expect_refusal(reference_of, "2 1\n1 2 3\n", "r:2: the file ends after 1 of 2");
}

struct Parsed {
  explicit Parsed(std::vector<const char*> arguments) {
    arguments.insert(arguments.begin(), "program");
    Options options(static_cast<int>(arguments.size()), arguments.data(), "");
    options.add_operand("FILE", &path, "");
    options.add("size", &size, "");
    options.add("end", &end, "");
    options.add("plot", &plot, "");
    options.parse();
  }
  std::string path;
  long size = 1;
  double end = 1;
  bool plot = false;
};

TEST(CommandLine, SetsVariablesOrIsAUsageError) {
  const Parsed parsed({"--size", "7", "--plot", "a.mtx", "--end=2.5"});
  EXPECT_EQ(std::tie(parsed.path, parsed.size, parsed.end, parsed.plot),
            std::make_tuple("a.mtx", 7, 2.5, true));
  const std::vector<std::vector<const char*>> mistakes = {{},
                                                          {"a", "b"},
                                                          {"a", "--sise=1"},
                                                          {"a", "--size"},
                                                          {"a", "--size=0"},
                                                          {"a", "--end="},
                                                          {"a", "--end=nan"},
                                                          {"a", "--end=1s"},
                                                          {"a", "--plot=no"},
                                                          {"a", "--size=99999999999999999999"}};
  for (const auto& arguments : mistakes) EXPECT_THROW(Parsed{arguments}, UsageError);
}

TEST(ErrorCheck, DoesNotPassNan) {
  const Context context = make_context();
  EXPECT_EQ(relative_error(make_vector({1, -5}, context), {1, -4}), 0.25);
  EXPECT_THROW(check_error(relative_error(make_vector({NAN, 1}, context), {1, 1}), 1), std::runtime_error);
}

}  // namespace
}  // namespace example
