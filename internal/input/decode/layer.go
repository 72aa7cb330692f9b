package decode

import (
	"slices"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// field lists the places that may hold one part of an edge, best first.
type field []*node

// layer is an object that may hold the edge: the record itself, Kafka Connect's
// payload, or Debezium's after. A field that a layer lacks is sought in those around it.
type layer struct {
	self *node
	// ends holds pairs of fields for u and v.
	ends                                                    [][2]field
	vertices, weight, time, perhapsTime, id, windowID, tags field

	deleted *node
	// What marks an envelope, and the layers inside one.
	schema, op     *node
	payload, after *layer
}

// newLayers returns the outermost layer for a mapping.
func newLayers(m config.Mapping) *layer {
	record := newLayer(m, nil, "")
	record.schema = record.self.addMember("schema")
	record.payload = newLayer(m, record, "payload")
	for _, l := range []*layer{record, record.payload} {
		l.op = l.self.addMember("op")
		l.after = newLayer(m, l, "after")
	}
	return record
}

func newLayer(m config.Mapping, outer *layer, key string) *layer {
	l := &layer{self: &node{}}
	if outer == nil {
		outer = &layer{}
	} else {
		l.self = outer.self.addMember(key)
	}
	l.deleted = l.self.addMember("__deleted")
	l.weight = append(l.field(m.WeightField, edgebuild.Weight), outer.weight...)
	l.time = append(l.field(m.TimeField, edgebuild.Time), outer.time...)
	l.id = append(l.field(m.IDField, edgebuild.ID), outer.id...)
	l.tags = append(l.field(m.TagsField, edgebuild.Tags), outer.tags...)
	l.windowID = append(l.field(m.WindowIDField, nil), outer.windowID...)
	if m.TimeField == "" {
		l.perhapsTime = append(l.field("", edgebuild.PerhapsTime), outer.perhapsTime...)
	}
	switch {
	case named(m.VerticesField):
		l.vertices = append(l.field(m.VerticesField, nil), outer.vertices...)
	case m.UField+m.VField != "":
		pair := [2]field{l.field(m.UField, edgebuild.Side(0)), l.field(m.VField, edgebuild.Side(1))}
		for side, setting := range []string{m.UField, m.VField} {
			if setting != "" && outer.ends != nil {
				pair[side] = append(pair[side], outer.ends[0][side]...)
			}
		}
		l.ends = [][2]field{pair}
	default:
		l.vertices = l.field(m.VerticesField, edgebuild.Vertices)
		for _, names := range edgebuild.Ends {
			l.ends = append(l.ends, [2]field{l.field("", names[:1]), l.field("", names[1:])})
		}
	}
	return l
}

func (l *layer) field(setting string, usual []string) field {
	if named(setting) {
		return l.self.addPath(setting)
	}
	var places field
	for _, name := range usual {
		if setting == "" {
			places = append(places, l.self.addMember(name))
		}
	}
	return places
}

// named reports whether a setting names a field, which each record must then have.
func named(setting string) bool { return setting != "" && setting != edgebuild.None }

func (d *Decoder) has(n *node) bool { return n.stamp == d.scanner.stamp }

func (d *Decoder) find(f field) *node {
	for _, n := range f {
		if d.has(n) {
			return n
		}
	}
	return nil
}

// unwrap returns the layer that holds the edge, or says that the record is to be skipped.
func (d *Decoder) unwrap() (*layer, error) {
	l := d.record
	if d.wraps(l, l.payload) {
		if l = l.payload; l.self.kind == null {
			return nil, ErrTombstone
		}
	}
	if d.wraps(l, l.after) {
		if l = l.after; l.self.kind == null {
			return nil, ErrDelete
		}
	} else if d.has(l.op) && slices.Contains([]string{"d", "t"}, string(d.text(l.op))) && !d.holdsEdge(l, l.after) {
		return nil, ErrDelete // a delete or a truncation, from a converter that leaves nulls out
	}
	if d.has(l.deleted) && string(d.text(l.deleted)) == "true" {
		return nil, ErrDelete
	}
	return l, nil
}

// wraps reports whether l is only an envelope around inner.
func (d *Decoder) wraps(l, inner *layer) bool {
	if !d.has(inner.self) {
		return false
	}
	marked := d.has(l.op)
	if inner == l.payload {
		marked = d.has(l.schema)
	}
	return (inner.self.kind == object || inner.self.kind == null && marked) && !d.holdsEdge(l, inner)
}

// holdsEdge reports whether l has an edge's vertices outside of inner.
func (d *Decoder) holdsEdge(l, inner *layer) bool {
	outside := func(f field) bool {
		n := d.find(f)
		return n != nil && (!d.has(inner.self) || n.start < inner.self.start || n.start >= inner.self.end)
	}
	return outside(l.vertices) || slices.ContainsFunc(l.ends, func(pair [2]field) bool { return outside(pair[0]) && outside(pair[1]) })
}
