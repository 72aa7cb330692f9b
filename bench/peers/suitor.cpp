// NetworKit's dynamic b-Suitor, at capacity 1.
//
// Usage: PEER UPDATES
// An update adds an edge of a simple graph, removes one if its weight is 0, and
// asks for the matching if its u is negative. The output is the sum of the
// matchings' weights and the CPU seconds, which leave out weighing them.
#include <networkit/graph/Graph.hpp>
#include <networkit/matching/DynamicBSuitorMatcher.hpp>

#include "peer.h"

namespace {

using NetworKit::GraphEvent;

Answer follow(const std::vector<Edge>& updates, NetworKit::count vertices) {
  Answer answer;
  double began = cpuSeconds();
  NetworKit::Graph graph(vertices, true, false);
  NetworKit::DynamicBSuitorMatcher matcher(graph, 1);
  matcher.run();
  for (const Edge& e : updates) {
    if (e.u < 0) {
      matcher.buildBMatching();
      answer.seconds += cpuSeconds() - began;
      answer.weight += matcher.getBMatching().weight();
      began = cpuSeconds();
    } else if (e.w > 0) {
      graph.addEdge(e.u, e.v, e.w);
      matcher.update(GraphEvent(GraphEvent::EDGE_ADDITION, e.u, e.v, e.w));
    } else {
      graph.removeEdge(e.u, e.v);
      matcher.update(GraphEvent(GraphEvent::EDGE_REMOVAL, e.u, e.v));
    }
  }
  return answer;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: PEER UPDATES\n";
    return 2;
  }
  try {
    const std::vector<Edge> updates = readEdges(argv[1]);
    const NetworKit::count vertices = countVertices(updates);
    Answer sum;
    int passes = 0;
    for (; sum.seconds < 0.1; passes++) {
      const Answer answer = follow(updates, vertices);
      sum.weight = answer.weight;
      sum.seconds += answer.seconds;
    }
    std::cout << std::setprecision(17) << sum.weight << ' ' << sum.seconds / passes << '\n';
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
