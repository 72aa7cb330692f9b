package edgebuild

import (
	"bytes"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/times"
)

// The limits that are not settings.
const (
	MaxRank = 64
	MaxTags = 64
)

// Builder checks the parts of an edge. It reuses its lists from edge to edge.
type Builder struct {
	MaxNameBytes int
	// Removals says whether --removals is on.
	Removals bool

	vertices, tags [][]byte
}

// CheckName checks a vertex, id, tag or window id. Part says which it is.
func (b *Builder) CheckName(part string, name []byte) *input.Refusal {
	switch {
	case len(name) == 0:
		return input.Refuse(input.BadName, "%s is empty", part)
	case len(name) > b.MaxNameBytes:
		return input.Refuse(input.NameTooLong, "%s has %d bytes, and --max-name-bytes is %d", part, len(name), b.MaxNameBytes)
	case !isASCII(name) && !utf8.Valid(name):
		return input.Refuse(input.BadName, "%s, %s, is not UTF-8; for a file, give its --encoding", part, input.Quote(name))
	}
	return nil
}

// isASCII beats [utf8.Valid] on the few bytes of a usual name.
func isASCII(text []byte) bool {
	var all byte
	for _, c := range text[:min(len(text), 16)] {
		all |= c
	}
	return all < utf8.RuneSelf && len(text) <= 16
}

// TrySetWeight is SetWeight for a caller that has other spellings to try.
func TrySetWeight(e *input.Edge, text []byte) bool {
	weight, ok := Number(text)
	if ok = ok && math.Abs(weight) <= algo.MaxWeight; ok {
		e.W = weight
	}
	return ok
}

// SetWeight reads e's weight, which may be +Inf. So is one above the limit, as people write the largest float for a forbidden cost.
func SetWeight(e *input.Edge, text []byte) *input.Refusal {
	if TrySetWeight(e, text) {
		return nil
	}
	number, ok := Number(text)
	if number > algo.MaxWeight || Infinite(text) {
		e.W, e.TooLarge = math.Inf(1), ok && !math.IsInf(number, 1)
		return nil
	}
	if ok {
		return input.Refuse(input.WeightTooLarge, "the weight %s is beyond ±%g; scale the weights down", input.Quote(text), algo.MaxWeight)
	}
	return input.Refuse(input.BadWeight, "the weight %s is not a finite number; if the weight is elsewhere, give --weight-field", input.Quote(text))
}

// SetTime reads e's time.
func SetTime(e *input.Edge, parser times.Parser, text []byte) *input.Refusal {
	millis, err := parser.Parse(text)
	switch {
	case err == nil:
		e.Time, e.HasTime = millis, true
		return nil
	case times.Ambiguous(err):
		return input.Refuse(input.AmbiguousTime, "the time %s %v", input.Quote(text), err)
	}
	return input.Refuse(input.BadTime, "the time %s %v, or give --time-field none", input.Quote(text), err)
}

// AddVertex adds a vertex to a hyperedge, which is a set: a repeated name
// counts once. An edge with no U yet begins a new one.
func (b *Builder) AddVertex(e *input.Edge, name []byte) *input.Refusal {
	if e.U == nil {
		b.vertices = b.vertices[:0]
	}
	if refusal := b.CheckName("a vertex", name); refusal != nil || contains(b.vertices, name) {
		return refusal
	}
	b.vertices = append(b.vertices, name)
	switch rank := len(b.vertices); {
	case rank > MaxRank:
		return input.Refuse(input.TooManyVertices, "the hyperedge has more than %d vertices", MaxRank)
	case rank > 2:
		e.More = b.vertices[2:]
	default:
		e.U, e.V = b.vertices[0], name
	}
	return nil
}

// AddTag adds a tag to e, unless e has it or it is empty.
func (b *Builder) AddTag(e *input.Edge, tag []byte) *input.Refusal {
	if len(tag) == 0 || contains(e.Tags, tag) {
		return nil
	}
	if len(e.Tags) == MaxTags {
		return input.Refuse(input.TooManyTags, "the edge has more than %d tags; if they are not needed, give --tags-field none", MaxTags)
	}
	b.tags = append(b.tags[:len(e.Tags)], tag)
	e.Tags = b.tags
	return b.CheckName("a tag", tag)
}

func contains(names [][]byte, name []byte) bool {
	return slices.ContainsFunc(names, func(other []byte) bool { return bytes.Equal(other, name) })
}
