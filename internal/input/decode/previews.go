package decode

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/input"
)

// Previews are the edges of some records of a partition, decoded ahead of their turn.
type Previews struct {
	edges []preview
	// next is the first that may still be asked for.
	next int
}

// preview has no pointers, and so costs the collector nothing.
type preview struct {
	offset, time       int64
	w                  float64
	u, v, id, windowID stretch
	hasTime            bool
}

// stretch locates a name in a record's value. It is empty for none.
type stretch struct{ from, to uint16 }

func stretchOf(name, value []byte) stretch {
	if name == nil {
		return stretch{}
	}
	from := cap(value) - cap(name)
	return stretch{uint16(from), uint16(from + len(name))}
}

func (s stretch) in(value []byte) []byte {
	if s.to == 0 {
		return nil
	}
	return value[s.from:s.to]
}

var sparePreviews = sync.Pool{New: func() any { return new(Previews) }}

// Preview decodes those records that fit the present template. Unlike the other methods, it may be called from any goroutine.
func (d *Decoder) Preview(records []*kgo.Record) *Previews {
	t, longest := d.template.Load(), min(d.limits.MaxRecordBytes, math.MaxUint16)
	if t == nil {
		return nil
	}
	p := sparePreviews.Get().(*Previews)
	p.edges, p.next = slices.Grow(p.edges[:0], len(records)), 0
	var s scanner
	var e input.Edge
	for _, r := range records {
		if value := r.Value; len(r.Headers) == 0 && len(value) <= longest && t.decode(&s, value, &e) {
			p.edges = p.edges[:len(p.edges)+1]
			to := &p.edges[len(p.edges)-1]
			to.offset, to.time, to.hasTime, to.w = r.Offset, e.Time, e.HasTime, e.W
			to.u, to.v, to.id, to.windowID = stretchOf(e.U, value), stretchOf(e.V, value), stretchOf(e.ID, value), stretchOf(e.WindowID, value)
		}
	}
	return p
}

// Use has [Decoder.DecodeRecord] take what it can from some previews, or from none. Those that it had must not be used again.
func (d *Decoder) Use(p *Previews) {
	if d.previews != nil && d.previews != p {
		sparePreviews.Put(d.previews)
	}
	d.previews = p
}

// DecodeRecord is [Decoder.Decode] for a record that its producer gave this key. Offsets must not fall.
func (d *Decoder) DecodeRecord(ctx context.Context, key []byte, r *kgo.Record, e *input.Edge) error {
	from := d.previews.of(r.Offset)
	if from != nil {
		d.begin(nil)
	}
	if from == nil || d.mayNameRow(key) {
		return d.Decode(ctx, key, r.Value, r.Headers, e)
	}
	*e = input.Edge{}
	e.U, e.V, e.ID, e.WindowID = from.u.in(r.Value), from.v.in(r.Value), from.id.in(r.Value), from.windowID.in(r.Value)
	e.W, e.Time, e.HasTime, d.changed = from.w, from.time, from.hasTime, false
	return nil
}

func (p *Previews) of(offset int64) *preview {
	for ; p != nil && p.next < len(p.edges) && p.edges[p.next].offset <= offset; p.next++ {
		if p.edges[p.next].offset == offset {
			return &p.edges[p.next]
		}
	}
	return nil
}
