package policy

import (
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/wire"
)

// base is the snapshot that the next one's changes refer to.
type base struct {
	number int64
	edges  []event.MatchedEdge
}

// appendTo takes a nil base too.
func (s *base) appendTo(b []byte) []byte {
	b = wire.AppendBool(b, s != nil)
	if s == nil {
		return b
	}
	b = wire.AppendCount(wire.AppendInt(b, s.number), len(s.edges))
	var seq int64
	for _, e := range s.edges {
		b, seq = wire.AppendFloat(wire.AppendCount(b, e.Seq-seq), e.W), e.Seq
		b = wire.AppendBytes(wire.AppendBytes(wire.AppendBytes(b, e.U), e.V), e.ID)
		b = wire.AppendTexts(wire.AppendTexts(b, e.Vertices), e.Tags)
	}
	return b
}

func readBase(r *wire.Reader) *base {
	if !r.Bool() {
		return nil
	}
	s := &base{number: r.Int()}
	var seq int64
	for range r.Len() {
		seq += r.Count()
		s.edges = append(s.edges, event.MatchedEdge{
			Seq: seq, W: r.Float(), U: string(r.Bytes()), V: string(r.Bytes()), ID: string(r.Bytes()),
			Vertices: r.Texts(), Tags: r.Texts(),
		})
	}
	return s
}
