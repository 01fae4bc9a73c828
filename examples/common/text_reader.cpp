#include "common/text_reader.hpp"

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <system_error>

namespace example {
namespace {

constexpr int kEnd = std::char_traits<char>::eof();
/// Room for a long vector on one line, yet a file that is not text is soon given up.
constexpr long kMaxLineLength = 1 << 24;

/// Ctrl-Z ends files from DOS.
bool is_blank(int c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == 0x1a; }

/// Rewrites Fortran's exponents as C's. Fortran drops the letter before an exponent of three digits.
std::string with_c_exponent(std::string word) {
  std::replace_if(
      word.begin(), word.end(), [](char c) { return c == 'D' || c == 'd' || c == 'E'; }, 'e');
  if (word.size() >= 6 && word.find('e') == std::string::npos && word.find('.') != std::string::npos) {
    const std::size_t sign = word.size() - 4;
    if (word[sign] == '+' || word[sign] == '-') word.insert(sign, 1, 'e');
  }
  return word;
}

}  // namespace

TextReader::TextReader(std::istream& in, std::string name) : in_(*in.rdbuf()), name_(std::move(name)) {
  read_byte_order_mark();
}

void TextReader::read_byte_order_mark() {
  const int first = in_.sgetc();
  if (first == 0x1f) fail("the file looks compressed; unpack it with gunzip");
  if (first != 0xef && first != 0xff && first != 0xfe) return;
  const int second = in_.snextc();
  in_.sbumpc();
  if (first == 0xff && second == 0xfe) {
    encoding_ = Encoding::utf16_little;
  } else if (first == 0xfe && second == 0xff) {
    encoding_ = Encoding::utf16_big;
  } else if (first != 0xef || second != 0xbb || in_.sbumpc() != 0xbf) {
    fail("the file is not text");
  }
}

int TextReader::next_character() {
  const int first = in_.sbumpc();
  if (encoding_ == Encoding::bytes || first == kEnd) return first;
  const int second = in_.sbumpc();
  if (second == kEnd) fail("the file ends in the middle of a UTF-16 character");
  const int unit = encoding_ == Encoding::utf16_little ? first + 256 * second : 256 * first + second;
  return unit < 128 ? unit : '?';  // only comments may hold more than ASCII
}

bool TextReader::read_line() {
  words_.clear();
  int c = next_character();
  if (after_return_ && c == '\n') c = next_character();
  if (c == kEnd) return false;
  ++line_;
  bool in_word = false;
  for (long length = 0; c != kEnd && c != '\n' && c != '\r'; c = next_character()) {
    if (c == 0) fail("the file is not text, or lacks a byte-order mark; save it as UTF-8");
    if (++length > kMaxLineLength)
      fail("the line is over " + std::to_string(kMaxLineLength) + " characters long");
    if (!is_blank(c) && !in_word) words_.emplace_back();
    in_word = !is_blank(c);
    if (in_word) words_.back().push_back(static_cast<char>(c));
  }
  after_return_ = c == '\r';
  return true;
}

bool TextReader::next_line() {
  while (read_line()) {
    if (!words_.empty()) return true;
  }
  return false;
}

bool TextReader::next_data() {
  while (next_line()) {
    if (strip_comment()) return true;
  }
  return false;
}

bool TextReader::strip_comment() {
  const auto comment = std::find_if(words_.begin(), words_.end(),
                                    [](const std::string& word) { return word[0] == '%' || word[0] == '#'; });
  words_.erase(comment, words_.end());
  return !words_.empty();
}

void TextReader::expect(std::size_t count, const char* layout) const {
  if (words_.size() == count) return;
  fail(std::string("expected '") + layout + "' with blanks between, but found " +
       std::to_string(words_.size()) + (words_.size() == 1 ? " word, " : " words, from ") + quoted(0));
}

double TextReader::real(std::size_t word) const {
  const std::string text = with_c_exponent(words_[word]);
  if (text.find(',') != std::string::npos) {
    fail(quoted(word) + " holds a comma; use a decimal point, and blanks between numbers");
  }
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  // strtod also takes nan, inf and hexadecimal numbers.
  if (*end || text.find_first_not_of("0123456789+-.e") != std::string::npos) {
    fail(quoted(word) + " is not a finite decimal number");
  }
  if (!std::isfinite(value)) fail(quoted(word) + " is too large for double precision");
  return value;
}

long TextReader::integer(std::size_t word, long least, long most, const char* what) const {
  // Array languages write indices as reals, such as 1.0e+00.
  const double value = real(word);
  if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most)) {
    fail(std::string(what) + " must be a whole number from " + std::to_string(least) + " to " +
         std::to_string(most) + ", not " + quoted(word));
  }
  return static_cast<long>(value);
}

std::string TextReader::quoted(std::size_t word) const {
  constexpr std::size_t kShown = 40;
  std::string text = words_[word].substr(0, kShown);
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return !std::isprint(c); }, '?');
  return "'" + text + (words_[word].size() > kShown ? "...'" : "'");
}

void TextReader::fail(const std::string& message) const {
  throw std::runtime_error(name_ + ":" + std::to_string(std::max(line_, 1L)) + ": " + message);
}

std::ifstream open_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (file) file.peek();  // a folder opens, and fails only here
  if (!file) {
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(), "cannot read " + path);
  }
  return file;
}

}  // namespace example
