package decode

import (
	"slices"
	"strings"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input/asjson"
)

// cloudEvent has the places of a CloudEvent in structured mode. One in binary mode is first put into that.
type cloudEvent struct {
	// op is the attribute in which Debezium gives its letter.
	version, id, op, encoded *node
	data                     *layer
}

func newCloudEvent(m config.Mapping, record *layer) *cloudEvent {
	member := record.self.addMember
	c := &cloudEvent{version: member("specversion"), id: member("id"), op: member("iodebeziumop"), encoded: member("data_base64"), data: newLayer(m, record, "data")}
	if m.IDField == "" {
		c.data.id = slices.DeleteFunc(c.data.id, func(n *node) bool { return n == c.id })
	}
	c.data.addEnvelopes(m)
	return c
}

// withinCloudEvent returns a CloudEvent's data, or any other record itself.
func (d *Decoder) withinCloudEvent() *layer {
	if cloud := d.record.cloud; d.has(cloud.version) && d.wraps(d.record, cloud.data) && cloud.data.self.kind == object {
		return cloud.data
	}
	return d.record
}

// cloudID returns the event's id as a label for its edge. It is unique only within
// the event's source, so it is not taken where an id would replace another edge.
func (d *Decoder) cloudID() []byte {
	if n := d.record.cloud.id; d.mapping.IDField == "" && !d.options.Removes() && d.has(n) {
		if id, refusal := d.name("the id", n); refusal == nil {
			return id
		}
	}
	return nil
}

// addCloudHeaders rewrites the record of an event in binary mode.
func (d *Decoder) addCloudHeaders() error {
	if d.header("ce_specversion") == nil || d.record.self.kind != object || d.has(d.record.cloud.version) {
		return nil
	}
	text := append(d.spare(), '{')
	for _, header := range d.headers {
		if name, ok := strings.CutPrefix(header.Key, "ce_"); ok {
			text = append(asjson.AppendString(text, name), ':')
			text = append(asjson.AppendString(text, header.Value), ',')
		}
	}
	text = append(append(text, `"data":`...), d.scanner.text...)
	return d.parseSpliced(append(text, '}'))
}
