package event

import (
	"math"
	"strconv"
	"unicode/utf8"
)

// AppendJSON appends the snapshot as one line of JSON, with no line end. Its
// numbers must be finite.
func (s *Snapshot) AppendJSON(b []byte) []byte {
	b = s.appendHead(b)
	if s.Base == nil {
		b = appendEdges(append(b, `,"edges":`...), s.Edges)
	} else {
		b = appendInt(b, `,"base":`, *s.Base)
		b = appendEdges(append(b, `,"added":`...), s.Added)
		b = appendEdges(append(b, `,"removed":`...), s.Removed)
	}
	if len(s.Withdrawn) > 0 {
		b = appendList(append(b, `,"withdrawn":`...), s.Withdrawn, appendSeq)
	}
	if len(s.Queues) > 0 {
		b = appendList(append(b, `,"queues":`...), s.Queues, (*Queue).appendJSON)
	}
	if len(s.Expired) > 0 {
		b = appendList(append(b, `,"expired":`...), s.Expired, (*Expiry).appendJSON)
	}
	if s.Prices != nil {
		b = appendList(append(b, `,"prices":`...), s.Prices, (*Price).appendJSON)
	}
	if s.OddSets != nil {
		b = appendList(append(b, `,"odd_sets":`...), s.OddSets, (*OddSet).appendJSON)
	}
	return append(b, '}')
}

// appendHead appends all that comes before the lists of edges.
func (s *Snapshot) appendHead(b []byte) []byte {
	b = appendInt(b, `{"version":`, s.Version)
	b = appendString(append(b, `,"window_id":`...), s.WindowID)
	b = appendInt(b, `,"snapshot":`, s.Number)
	b = strconv.AppendBool(append(b, `,"early":`...), s.Early)
	b = appendInt(b, `,"first":`, s.First)
	b = appendInt(b, `,"last":`, s.Last)
	if s.Start != nil {
		b = appendInt(b, `,"start":`, *s.Start)
	}
	if s.End != nil {
		b = appendInt(b, `,"end":`, *s.End)
	}
	b = appendString(append(b, `,"algorithm":`...), s.Algorithm)
	if s.Assign {
		b = append(b, `,"assign":true`...)
	}
	if s.Goal != "" {
		b = appendString(append(b, `,"goal":`...), s.Goal)
	}
	if s.UnmatchedCost != nil {
		b = appendFloat(append(b, `,"unmatched_cost":`...), *s.UnmatchedCost)
	}
	b = appendFloat(append(b, `,"weight":`...), s.Weight)
	if s.Value != nil {
		b = appendFloat(append(b, `,"value":`...), *s.Value)
	}
	b = appendFloatOrNull(append(b, `,"upper_bound":`...), s.UpperBound)
	b = appendFloatOrNull(append(b, `,"guarantee":`...), s.Guarantee)
	b = appendInt(b, `,"held":`, s.Held)
	if s.Passes != 0 {
		b = appendInt(b, `,"passes":`, s.Passes)
	}
	b = appendInt(b, `,"size":`, s.Size)
	b = appendInt(b, `,"part":`, s.Part)
	return appendInt(b, `,"parts":`, s.Parts)
}

func appendList[T any](b []byte, items []T, appendItem func(*T, []byte) []byte) []byte {
	b = append(b, '[')
	for i := range items {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendItem(&items[i], b)
	}
	return append(b, ']')
}

func appendEdges(b []byte, edges []MatchedEdge) []byte {
	return appendList(b, edges, (*MatchedEdge).appendJSON)
}

func appendSeq(seq *int64, b []byte) []byte { return appendInt(b, "", *seq) }

func (p *Price) appendJSON(b []byte) []byte {
	b = appendString(append(b, `{"vertex":`...), p.Vertex)
	if p.Side != "" {
		b = appendString(append(b, `,"side":`...), p.Side)
	}
	if p.Reserve != 0 {
		b = appendFloat(append(b, `,"reserve":`...), p.Reserve)
	}
	return appendPrice(b, p.Pairs, p.Price)
}

func (o *OddSet) appendJSON(b []byte) []byte {
	b = appendStrings(append(b, `{"vertices":`...), o.Vertices)
	if len(o.Edges) > 0 {
		b = appendList(append(b, `,"edges":`...), o.Edges, appendSeq)
	}
	if len(o.Unmatched) > 0 {
		b = appendList(append(b, `,"unmatched":`...), o.Unmatched, func(ends *[2]string, b []byte) []byte { return appendStrings(b, ends[:]) })
	}
	if o.Within != nil {
		b = appendInt(b, `,"within":`, *o.Within)
	}
	return appendPrice(b, o.Pairs, o.Price)
}

// appendPrice closes the object of a price or an odd set.
func appendPrice(b []byte, pairs, price float64) []byte {
	if pairs != 0 {
		b = appendFloat(append(b, `,"pairs":`...), pairs)
	}
	return append(appendFloat(append(b, `,"price":`...), price), '}')
}

func (e *MatchedEdge) appendJSON(b []byte) []byte {
	b = appendEnds(b, e.U, e.V, e.Vertices, e.W)
	b = strconv.AppendInt(append(b, `,"seq":`...), e.Seq, 10)
	b = appendLabels(b, e.ID, e.Tags)
	if e.Assignment != nil {
		b = e.Assignment.appendJSON(append(b, `,"assignment":`...))
	}
	return append(b, '}')
}

// appendEnds opens an edge's object.
func appendEnds(b []byte, u, v string, vertices []string, weight float64) []byte {
	if len(vertices) > 0 {
		b = appendStrings(append(b, `{"vertices":`...), vertices)
	} else {
		b = appendString(append(b, `{"u":`...), u)
		b = appendString(append(b, `,"v":`...), v)
	}
	return appendFloat(append(b, `,"w":`...), weight)
}

func appendLabels(b []byte, id string, tags []string) []byte {
	if id != "" {
		b = appendString(append(b, `,"id":`...), id)
	}
	if len(tags) > 0 {
		b = appendStrings(append(b, `,"tags":`...), tags)
	}
	return b
}

func appendInt[T int | int64](b []byte, key string, n T) []byte {
	return strconv.AppendInt(append(b, key...), int64(n), 10)
}

func appendFloatOrNull(b []byte, f *float64) []byte {
	if f == nil {
		return append(b, "null"...)
	}
	return appendFloat(b, *f)
}

// appendFloat writes the shortest decimal that reads back as f, as encoding/json does.
func appendFloat(b []byte, f float64) []byte {
	// Most weights are whole numbers or prices, which need no search for digits.
	if f > 0 && f < 1e12 {
		if cents := int64(float64(f*100) + 0.5); float64(cents)/100 == f {
			return appendCents(b, cents)
		}
	}
	if size := math.Abs(f); size == 0 || (size >= 1e-6 && size < 1e21) {
		return strconv.AppendFloat(b, f, 'f', -1, 64)
	}
	b = strconv.AppendFloat(b, f, 'e', -1, 64)
	if exponent := b[len(b)-3:]; exponent[0] == '-' && exponent[1] == '0' {
		b = append(b[:len(b)-2], exponent[2])
	}
	return b
}

func appendCents(b []byte, cents int64) []byte {
	b = strconv.AppendInt(b, cents/100, 10)
	tenths, hundredths := byte(cents/10%10), byte(cents%10)
	switch {
	case hundredths != 0:
		return append(b, '.', '0'+tenths, '0'+hundredths)
	case tenths != 0:
		return append(b, '.', '0'+tenths)
	}
	return b
}

func appendStrings(b []byte, texts []string) []byte {
	return appendList(b, texts, func(text *string, b []byte) []byte { return appendString(b, *text) })
}

func appendString(b []byte, text string) []byte {
	b = append(b, '"')
	for i := range len(text) {
		if c := text[i]; c < ' ' || c >= utf8.RuneSelf || c == '"' || c == '\\' {
			return append(appendEscaped(append(b, text[:i]...), text[i:]), '"')
		}
	}
	return append(append(b, text...), '"')
}

var shortEscapes = [...]byte{'\b': 'b', '\t': 't', '\n': 'n', '\f': 'f', '\r': 'r', '"': '"', '\\': '\\'}

func appendEscaped(b []byte, text string) []byte {
	const hex = "0123456789abcdef"
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case int(r) < len(shortEscapes) && shortEscapes[r] != 0:
			b = append(b, '\\', shortEscapes[r])
		case r < ' ', r == '\u2028', r == '\u2029', r == utf8.RuneError && size == 1:
			b = append(b, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
		default:
			b = append(b, text[:size]...)
		}
		text = text[size:]
	}
	return b
}
