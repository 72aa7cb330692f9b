package decode

import (
	"iter"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

// field lists the places that may hold one part of an edge, best first.
type field []*node

// layer is an object that may hold the edge: the record itself, a CloudEvent's data, Kafka
// Connect's payload, or Debezium's after and before. A field that a layer lacks is sought in those around it.
type layer struct {
	self *node
	// ends holds pairs of fields for u and v.
	ends                                                                                     [][2]field
	vertices, weight, time, perhapsTime, id, windowID, tags, operation, assignment, capacity field
	// until is set only for tickets.
	until *node

	// What marks a flattened change event.
	deleted, flatOp *node
	// What marks an envelope, and the layers inside one.
	schema, op, source     *node
	payload, after, before *layer
	// declared holds what Kafka Connect's schemas say of the payload, by their text.
	declared map[string]declarations
	// payloadSchema is that of this record, or nil.
	payloadSchema *connectSchema
	// cloud is set only on the record itself.
	cloud *cloudEvent
}

// newLayers returns the outermost layer for a mapping.
func newLayers(m config.Mapping, tickets bool) *layer {
	record := newLayer(m, nil, "")
	record.addEnvelopes(m)
	record.cloud = newCloudEvent(m, record)
	if tickets {
		record.seekTickets(m)
	}
	return record
}

func (l *layer) addEnvelopes(m config.Mapping) {
	l.schema = l.self.addMember("schema")
	l.payload = newLayer(m, l, "payload")
	for _, l := range []*layer{l, l.payload} {
		l.op, l.source = l.self.addMember("op"), l.self.addMember("source")
		l.after, l.before = newLayer(m, l, "after"), newLayer(withinRow(m), l, "before")
	}
}

// withinRow makes paths such as after.driver fit the row as it was before.
func withinRow(m config.Mapping) config.Mapping {
	for _, path := range []*string{&m.UField, &m.VField, &m.VerticesField, &m.IDField, &m.WindowIDField} {
		*path = strings.TrimPrefix(*path, "$.")
		if strings.HasPrefix(*path, "data.payload.") || strings.HasPrefix(*path, "data.after.") {
			*path = strings.TrimPrefix(*path, "data.")
		}
		for _, step := range []string{"payload.", "after."} {
			*path = strings.TrimPrefix(*path, step)
		}
	}
	return m
}

func newLayer(m config.Mapping, outer *layer, key string) *layer {
	l := &layer{self: &node{}}
	if outer == nil {
		outer = &layer{}
	} else {
		l.self = outer.self.addMember(key)
	}
	l.deleted, l.flatOp = l.self.addMember("__deleted"), l.self.addMember("__op")
	l.operation = slices.Concat(l.field(m.OpField, edgebuild.Op), outer.operation, l.besideEnds(m, m.OpField, edgebuild.Op))
	l.assignment = slices.Concat(l.field("", edgebuild.Assignment), outer.assignment, l.besideEnds(m, "", edgebuild.Assignment))
	l.capacity = slices.Concat(l.field("", edgebuild.Capacity), outer.capacity, l.besideEnds(m, "", edgebuild.Capacity))
	l.weight = slices.Concat(l.field(m.WeightField, edgebuild.Weight), outer.weight, l.besideEnds(m, m.WeightField, edgebuild.Weight))
	l.time = append(l.field(m.TimeField, edgebuild.Time), outer.time...)
	l.id = append(l.field(m.IDField, edgebuild.ID), outer.id...)
	l.tags = append(l.field(m.TagsField, edgebuild.Tags), outer.tags...)
	l.windowID = append(l.field(m.WindowIDField, nil), outer.windowID...)
	if m.TimeField == "" {
		l.perhapsTime = append(l.field("", edgebuild.PerhapsTime), outer.perhapsTime...)
	}
	switch {
	case edgebuild.Named(m.VerticesField):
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
	if edgebuild.Named(setting) {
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

// besideEnds seeks the usual names in the object that paths to the ends lead into: trip.w beside trip.u and trip.v.
func (l *layer) besideEnds(m config.Mapping, setting string, usual []string) (places field) {
	paths := slices.DeleteFunc([]string{m.UField, m.VField, m.VerticesField}, func(path string) bool { return !edgebuild.Named(path) })
	if setting != "" || len(paths) == 0 || commonParent(paths...) == "" {
		return nil
	}
	for _, name := range usual {
		path := commonParent(paths...) + "." + name
		for _, n := range l.self.addPath(path) {
			n.path, places = path, append(places, n)
		}
	}
	return places
}

func (d *Decoder) has(n *node) bool { return n.stamp == d.scanner.stamp }

func (d *Decoder) find(f field) *node {
	for _, n := range f {
		if d.has(n) {
			return n
		}
	}
	return nil
}

// members yields the keys and the values of an object.
func (d *Decoder) members(of span) iter.Seq2[[]byte, span] {
	return func(yield func([]byte, span) bool) {
		for i := d.firstIn(of); of.kind == object && i < of.end-1; {
			key, value := d.memberAt(i)
			if !yield(key, value) {
				return
			}
			i = d.nextAfter(value)
		}
	}
}

// firstIn returns where the first member or item begins, and nextAfter where the next does.
func (d *Decoder) firstIn(of span) int { return skipSpace(d.scanner.text, of.start+1) }

func (d *Decoder) nextAfter(value span) int {
	return skipSpace(d.scanner.text, skipSpace(d.scanner.text, value.end)+1)
}

func (d *Decoder) memberAt(i int) (key []byte, value span) {
	end, kind := d.scanner.string(i)
	value.start = d.nextAfter(span{end: end})
	value.end, value.kind = d.scanner.value(value.start, nil, 0)
	return d.textAt(kind, i, end), value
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

// holdsEdge reports whether l has an edge's vertices, or a ticket, outside of inner.
func (d *Decoder) holdsEdge(l, inner *layer) bool {
	if d.options.Tickets != nil {
		return d.holdsTicket(l, inner)
	}
	return d.hasOutside(l.vertices, inner) ||
		slices.ContainsFunc(l.ends, func(pair [2]field) bool { return d.hasOutside(pair[0], inner) && d.hasOutside(pair[1], inner) })
}

func (d *Decoder) hasOutside(f field, inner *layer) bool {
	n := d.find(f)
	return n != nil && (!d.has(inner.self) || n.start < inner.self.start || n.start >= inner.self.end)
}
