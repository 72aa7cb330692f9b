// What the C++ peers share: their input, their clock and their output.
//
// Usage: PEER EDGES EPSILON FIRST LAST [FIRST LAST]...
// Each window, from edge FIRST to edge LAST, gets one line: the matching's
// weight, the CPU seconds in all, and those of solving alone.
#pragma once

#include <algorithm>
#include <cstdint>
#include <ctime>
#include <exception>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

struct Edge {
  std::int32_t u;
  std::int32_t v;
  double w;
};

struct Window {
  const Edge* first;
  std::size_t size;
  std::size_t vertices;
  double epsilon;

  const Edge* begin() const { return first; }
  const Edge* end() const { return first + size; }
};

struct Answer {
  double weight = 0;
  double seconds = 0;
  double solvingSeconds = 0;
};

inline double cpuSeconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

inline std::vector<Edge> readEdges(const std::string& path) {
  std::vector<Edge> edges(std::filesystem::file_size(path) / sizeof(Edge));
  std::ifstream file(path, std::ios::binary);
  if (!file.read(reinterpret_cast<char*>(edges.data()), static_cast<std::streamsize>(edges.size() * sizeof(Edge)))) {
    throw std::runtime_error("cannot read " + path);
  }
  return edges;
}

inline std::size_t countVertices(const std::vector<Edge>& edges) {
  std::size_t vertices = 0;
  for (const Edge& e : edges) {
    vertices = std::max(vertices, static_cast<std::size_t>(std::max(e.u, e.v)) + 1);
  }
  return vertices;
}

inline std::vector<Window> parseWindows(const std::vector<std::string>& args, const std::vector<Edge>& edges) {
  const std::size_t vertices = countVertices(edges);
  std::vector<Window> windows;
  for (std::size_t i = 3; i < args.size(); i += 2) {
    const std::size_t first = std::stoul(args.at(i));
    const std::size_t last = std::stoul(args.at(i + 1));
    if (first < 1 || last < first || last > edges.size()) {
      throw std::runtime_error("the window from " + args[i] + " to " + args[i + 1] + " is outside the file");
    }
    windows.push_back({&edges[first - 1], last - first + 1, vertices, std::stod(args[2])});
  }
  return windows;
}

// Short work is repeated for a tenth of a second, and the mean is reported.
inline std::vector<Answer> timeWindows(const std::vector<Window>& windows, Answer (*solve)(const Window&)) {
  std::vector<Answer> means(windows.size());
  const double began = cpuSeconds();
  for (int pass = 1; pass == 1 || cpuSeconds() - began < 0.1; pass++) {
    for (std::size_t i = 0; i < windows.size(); i++) {
      const Answer answer = solve(windows[i]);
      means[i].weight = answer.weight;
      means[i].seconds += (answer.seconds - means[i].seconds) / pass;
      means[i].solvingSeconds += (answer.solvingSeconds - means[i].solvingSeconds) / pass;
    }
  }
  return means;
}

inline int runPeer(const std::vector<std::string>& args, Answer (*solve)(const Window&)) {
  if (args.size() < 5 || args.size() % 2 == 0) {
    std::cerr << "usage: PEER EDGES EPSILON FIRST LAST [FIRST LAST]...\n";
    return 2;
  }
  try {
    const std::vector<Edge> edges = readEdges(args[1]);
    for (const Answer& a : timeWindows(parseWindows(args, edges), solve)) {
      std::cout << std::setprecision(17) << a.weight << ' ' << a.seconds << ' ' << a.solvingSeconds << '\n';
    }
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
