#include "paper/experiments/drawing.hpp"

#include <cmath>
#include <sstream>

namespace paper {

std::string style(const std::string& shape, Colour colour) {
  constexpr const char* kCodes[] = {"000000", "0072b2", "d55e00", "009e73", "e69f00"};
  return shape + " lc rgb '#" + kCodes[static_cast<int>(colour)] + "'";
}

std::string Frame::commands() const {
  std::ostringstream text;
  text << "unset grid\nset bmargin 5.5\nset key at screen 0.5,0.01 center bottom horizontal\nset xrange ["
       << left << ':' << right << "]\nset yrange [" << bottom << ':' << top << "]\n";
  return text.str();
}

std::string slope_field(const Frame& frame, const std::function<Pair(Pair)>& field) {
  constexpr int kColumns = 25;
  constexpr int kRows = 15;
  std::ostringstream text;
  text << frame.commands() << "set style arrow 1 head size graph 0.008,22 fixed back lc rgb '#909090'\n";
  for (int row = 0; row < kRows; ++row) {
    for (int column = 0; column < kColumns; ++column) {
      const Pair centre{(column + 0.5) / kColumns, (row + 0.5) / kRows};
      const Pair slope = field(frame.at(centre[0], centre[1]));
      // In fractions of the frame; the cells are about square.
      const double dx = slope[0] / (frame.right - frame.left);
      const double dy = slope[1] / (frame.top - frame.bottom);
      const double cells = std::hypot(dx * kColumns, dy * kRows);
      if (cells == 0) continue;
      const double half = 0.35 / cells;
      text << "set arrow from graph " << centre[0] - half * dx << ',' << centre[1] - half * dy << " to graph "
           << centre[0] + half * dx << ',' << centre[1] + half * dy << " as 1\n";
    }
  }
  return text.str();
}

Curve trace(const std::string& label, const std::string& style, double first, double last, int count,
            const std::function<Pair(double)>& point) {
  Curve curve{label, {}, {}, style};
  for (int i = 0; i <= count; ++i) {
    const auto [x, y] = point(first + (last - first) * i / count);
    curve.x.push_back(x);
    curve.y.push_back(y);
  }
  return curve;
}

Chart error_chart(const std::string& title, const std::string& commands) {
  return {title, "step size h", "RMS error at t = 1", true, true, "set format y '%.0e'\n" + commands};
}

}  // namespace paper
