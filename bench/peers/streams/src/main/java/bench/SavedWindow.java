package bench;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;

/**
 * A window with its copy in a state store, which is read only after a restart. The copy is a ring
 * of chunks of edges. Each edge rewrites the open chunk in the store's cache, so the changelog gets
 * one record for a chunk and no deletes.
 */
final class SavedWindow {
  private static final int CHUNK_EDGES = 32;

  final Window window;
  private final KeyValueStore<Bytes, byte[]> store;
  private final byte[] id;
  private final int slots;
  private long seq;
  private Bytes slot;

  /** The seq of the open chunk's first edge, and then its edges. */
  private ByteBuffer chunk = ByteBuffer.allocate(1024);

  SavedWindow(KeyValueStore<Bytes, byte[]> store, String id, int length) {
    this.store = store;
    this.id = id.getBytes(StandardCharsets.UTF_8);
    window = new Window(length);
    slots = length / CHUNK_EDGES + 2;
    restore();
  }

  /** Returns the edge's seq. */
  long add(String u, String v, double w) {
    append(u, v, w);
    store.put(slot, Arrays.copyOf(chunk.array(), chunk.position()));
    return seq;
  }

  private void append(String u, String v, double w) {
    if (seq++ % CHUNK_EDGES == 0) {
      slot = slot((int) (seq / CHUNK_EDGES % slots));
      chunk.clear().putLong(seq);
    }
    byte[] first = u.getBytes(StandardCharsets.UTF_8);
    byte[] second = v.getBytes(StandardCharsets.UTF_8);
    int size = 2 * Short.BYTES + first.length + second.length + Double.BYTES;
    if (chunk.remaining() < size) {
      chunk = ByteBuffer.allocate(2 * chunk.capacity() + size).put(chunk.flip());
    }
    chunk.putShort((short) first.length).put(first);
    chunk.putShort((short) second.length).put(second).putDouble(w);
    window.add(u, v, w, seq);
  }

  private void restore() {
    List<ByteBuffer> chunks = new ArrayList<>();
    try (KeyValueIterator<Bytes, byte[]> ring = store.range(slot(0), slot(slots))) {
      ring.forEachRemaining(entry -> chunks.add(ByteBuffer.wrap(entry.value)));
    }
    chunks.sort(Comparator.comparingLong(saved -> saved.getLong(0)));
    for (ByteBuffer saved : chunks) {
      seq = saved.getLong() - 1;
      while (saved.hasRemaining()) {
        append(readName(saved), readName(saved), saved.getDouble());
      }
    }
  }

  private static String readName(ByteBuffer saved) {
    byte[] name = new byte[saved.getShort()];
    saved.get(name);
    return new String(name, StandardCharsets.UTF_8);
  }

  private Bytes slot(int index) {
    ByteBuffer key = ByteBuffer.allocate(Short.BYTES + id.length + Integer.BYTES);
    return Bytes.wrap(key.putShort((short) id.length).put(id).putInt(index).array());
  }
}
