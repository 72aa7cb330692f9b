package bench;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jgrapht.Graph;
import org.jgrapht.alg.interfaces.MatchingAlgorithm.Matching;
import org.jgrapht.alg.matching.GreedyWeightedMatching;
import org.jgrapht.graph.AsWeightedGraph;
import org.jgrapht.graph.Multigraph;

/** JGraphT's greedy matching of a window, for the plot of quality against time. */
public final class Greedy {
  private static final long WARM_UP_NANOS = 1_000_000_000L;

  /** Its seq tells repeated pairs apart. */
  private record Edge(int u, int v, double w, int seq) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Edge edge && edge.seq == seq;
    }

    @Override
    public int hashCode() {
      return seq;
    }
  }

  private Greedy() {}

  private static Matching<Integer, Edge> match(List<Edge> window) {
    Graph<Integer, Edge> graph = new Multigraph<>(null, null, false);
    for (Edge edge : window) {
      if (edge.w() > 0 && edge.u() != edge.v()) {
        graph.addVertex(edge.u());
        graph.addVertex(edge.v());
        graph.addEdge(edge.u(), edge.v(), edge);
      }
    }
    Graph<Integer, Edge> weighted = new AsWeightedGraph<>(graph, Edge::w, false, false);
    return new GreedyWeightedMatching<>(weighted, false).getMatching();
  }

  /** Times the matching without Kafka. Its arguments and output are those of ../peer.h. */
  public static void main(String[] args) throws IOException {
    List<Edge> edges = read(Path.of(args[0]));
    List<List<Edge>> windows = new ArrayList<>();
    for (int i = 2; i < args.length; i += 2) {
      windows.add(edges.subList(Integer.parseInt(args[i]) - 1, Integer.parseInt(args[i + 1])));
    }
    long warm = System.nanoTime() + WARM_UP_NANOS;
    for (int i = 0; System.nanoTime() < warm; i++) {
      match(windows.get(i % windows.size()));
    }
    for (List<Edge> window : windows) {
      long began = System.nanoTime();
      double weight = match(window).getWeight();
      double seconds = (System.nanoTime() - began) / 1e9;
      System.out.println(weight + " " + seconds + " " + seconds);
    }
  }

  private static List<Edge> read(Path path) throws IOException {
    ByteBuffer file = ByteBuffer.wrap(Files.readAllBytes(path)).order(ByteOrder.LITTLE_ENDIAN);
    List<Edge> edges = new ArrayList<>();
    while (file.hasRemaining()) {
      edges.add(new Edge(file.getInt(), file.getInt(), file.getDouble(), edges.size() + 1));
    }
    return edges;
  }
}
