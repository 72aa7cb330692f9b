package bench;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * One key's window, on the heap and sorted by weight. A hop sorts only its own edges and merges
 * them in, and the same pass drops expired edges and picks the greedy matching.
 */
final class Window {
  /** A name is looked up once for each edge, and forgotten with its last edge. */
  static final class Vertex {
    final String name;
    private int edges;
    private long takenAt;

    private Vertex(String name) {
      this.name = name;
    }
  }

  record Edge(Vertex u, Vertex v, double w, long seq) {}

  private static final Comparator<Edge> HEAVIEST_FIRST = (a, b) -> Double.compare(b.w, a.w);

  private final int length;
  private final Map<String, Vertex> vertices = new HashMap<>();
  private final List<Edge> arrived = new ArrayList<>();
  private Edge[] sorted = {};
  private Edge[] spare = {};
  private int size;

  Window(int length) {
    this.length = length;
  }

  void add(String u, String v, double w, long seq) {
    if (w > 0 && !u.equals(v)) {
      arrived.add(new Edge(hold(u), hold(v), w, seq));
    }
  }

  /** Returns the greedy matching of the window that ends at last. Older edges win ties. */
  List<Edge> match(long last) {
    arrived.sort(HEAVIEST_FIRST);
    int total = size + arrived.size();
    Edge[] merged = spare.length >= total ? spare : new Edge[total + total / 8];
    List<Edge> matching = new ArrayList<>();
    int kept = 0;
    for (int old = 0, fresh = 0; old + fresh < total; ) {
      boolean takeOld =
          fresh == arrived.size() || old < size && sorted[old].w >= arrived.get(fresh).w;
      Edge edge = takeOld ? sorted[old++] : arrived.get(fresh++);
      if (edge.seq <= last - length) {
        release(edge.u);
        release(edge.v);
        continue;
      }
      merged[kept++] = edge;
      if (edge.u.takenAt != last && edge.v.takenAt != last) {
        edge.u.takenAt = last;
        edge.v.takenAt = last;
        matching.add(edge);
      }
    }
    Arrays.fill(sorted, 0, size, null);
    spare = sorted;
    sorted = merged;
    size = kept;
    arrived.clear();
    return matching;
  }

  private Vertex hold(String name) {
    Vertex vertex = vertices.computeIfAbsent(name, Vertex::new);
    vertex.edges++;
    return vertex;
  }

  private void release(Vertex vertex) {
    if (--vertex.edges == 0) {
      vertices.remove(vertex.name);
    }
  }
}
