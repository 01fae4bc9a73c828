// Slope fields and sampled curves, for the figures.
#pragma once

#include <array>
#include <functional>

#include "common/plot.hpp"

namespace paper {

using example::Chart;
using example::Curve;
using Pair = std::array<double, 2>;

/// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
enum class Colour { black, blue, red, green, orange };
/// A Curve::style of that colour.
std::string style(const std::string& shape, Colour colour);

/// The part of the plane that a figure shows.
struct Frame {
  double left, right, bottom, top;

  /// The point at these fractions of the width and the height.
  Pair at(double x, double y) const { return {left + x * (right - left), bottom + y * (top - bottom)}; }
  /// Chart::commands that show just this part, with the key below it.
  std::string commands() const;
};

/// Chart::commands for a frame filled with arrows of one length, each in the direction of `field`.
std::string slope_field(const Frame& frame, const std::function<Pair(Pair)>& field);

/// `point(s)` at `count` + 1 even values of s, rising from `first` to `last`.
Curve trace(const std::string& label, const std::string& style, double first, double last, int count,
            const std::function<Pair(double)>& point);

/// Empty axes for errors against the step size.
Chart error_chart(const std::string& title, const std::string& commands);

}  // namespace paper
