// Pictures as PNG files, drawn by gnuplot. Each call throws if gnuplot is absent or fails; an empty path
// draws nothing.
#pragma once

#include <string>
#include <vector>

namespace example {

struct Chart {
  std::string title;
  std::string x_label;
  std::string y_label;
  bool log_x = false;
  bool log_y = false;
  std::string commands{};  ///< more for gnuplot, such as "set key bottom"
};

struct Curve {
  std::string label;  ///< "" keeps it out of the key
  std::vector<double> x;
  std::vector<double> y;
  std::string style = "lines lw 2";  ///< what follows gnuplot's `with`
};

/// Values on an even grid, x running fastest. The bounds are the coordinates of the first and last points.
struct Image {
  std::vector<double> values;
  long columns;
  double x_first, x_last, y_first, y_last;
};

void plot_curves(const std::string& path, const Chart& chart, const std::vector<Curve>& curves);
/// `curves` are drawn over the image.
void plot_image(const std::string& path, const Chart& chart, const Image& image,
                const std::vector<Curve>& curves = {});

}  // namespace example
