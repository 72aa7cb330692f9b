package bench;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.StreamWriteFeature;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;

/** Feeds each key's window, and forwards a matching at every hop. */
final class WindowProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
  static final String EDGES = "edges";

  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
          .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
          .build();

  private final int length;
  private final int hop;
  private final Map<String, SavedWindow> windows = new HashMap<>();
  private final ByteArrayOutputStream text = new ByteArrayOutputStream();

  WindowProcessor(int length, int hop) {
    this.length = length;
    this.hop = hop;
  }

  /** A task that failed is started again on a store that has been rolled back. */
  @Override
  public void init(ProcessorContext<String, byte[]> context) {
    super.init(context);
    windows.clear();
  }

  @Override
  public void process(Record<String, byte[]> record) {
    SavedWindow saved = windows.get(record.key());
    if (saved == null) {
      saved = new SavedWindow(context().getStateStore(EDGES), record.key(), length);
      windows.put(record.key(), saved);
    }
    try {
      long seq = add(saved, record.value());
      if (seq % hop == 0) {
        context().forward(record.withValue(snapshot(record.key(), seq, saved.window.match(seq))));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static long add(SavedWindow saved, byte[] value) throws IOException {
    String u = null;
    String v = null;
    double w = 1;
    try (JsonParser in = JSON.createParser(value)) {
      in.nextToken();
      for (String field = in.nextFieldName(); field != null; field = in.nextFieldName()) {
        in.nextToken();
        switch (field) {
          case "u" -> u = in.getText();
          case "v" -> v = in.getText();
          case "w" -> w = in.getDoubleValue();
          default -> in.skipChildren();
        }
      }
    }
    return saved.add(u, v, w);
  }

  private byte[] snapshot(String id, long last, List<Window.Edge> matching) throws IOException {
    text.reset();
    try (JsonGenerator out = JSON.createGenerator(text)) {
      out.writeStartObject();
      out.writeStringField("window_id", id);
      out.writeNumberField("last", last);
      out.writeArrayFieldStart("edges");
      double weight = 0;
      for (Window.Edge edge : matching) {
        weight += edge.w();
        out.writeStartObject();
        out.writeStringField("u", edge.u().name);
        out.writeStringField("v", edge.v().name);
        out.writeNumberField("w", edge.w());
        out.writeNumberField("seq", edge.seq());
        out.writeEndObject();
      }
      out.writeEndArray();
      out.writeNumberField("weight", weight);
      out.writeEndObject();
    }
    return text.toByteArray();
  }
}
