// Reads lines of numbers from text as editors and programs save it.
#pragma once

#include <fstream>
#include <string>
#include <vector>

namespace example {

/// Splits text into lines of words. It takes UTF-8, UTF-16 with a byte-order mark and any code page that
/// extends ASCII, with lines that end in LF, CRLF or CR. Every failure names the file and the line.
class TextReader {
 public:
  /// `name` stands for the stream in messages.
  TextReader(std::istream& in, std::string name);

  /// Moves to the next line that is not blank, keeping comments. Returns false at the end of the text.
  bool next_line();
  /// Moves to the next line that holds data. A comment runs from % or # to the end of its line.
  bool next_data();
  /// Drops the comment of the present line, and returns whether any data is left.
  bool strip_comment();

  const std::vector<std::string>& words() const { return words_; }
  /// Fails unless the line has `count` words, whose meaning is `layout`.
  void expect(std::size_t count, const char* layout) const;
  /// A word as a finite decimal number. Fortran's exponents, as in 1D-3 and 1.0-300, are understood.
  double real(std::size_t word) const;
  /// A word as a whole number within the bounds. `what` names it in a message.
  long integer(std::size_t word, long least, long most, const char* what) const;
  /// A word in quotes, shortened and made printable.
  std::string quoted(std::size_t word) const;

  /// Throws std::runtime_error with "name:line: message".
  [[noreturn]] void fail(const std::string& message) const;

 private:
  enum class Encoding { bytes, utf16_little, utf16_big };

  void read_byte_order_mark();
  int next_character();
  bool read_line();

  std::streambuf& in_;
  std::string name_;
  Encoding encoding_ = Encoding::bytes;
  bool after_return_ = false;
  long line_ = 0;
  std::vector<std::string> words_;
};

/// Opens a file, or throws with its name and the reason.
std::ifstream open_file(const std::string& path);

}  // namespace example
