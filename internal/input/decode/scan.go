package decode

import (
	"encoding/binary"
	"math/bits"
)

type kind uint8

const (
	null kind = iota
	boolean
	number
	plainString   // its text needs no unescaping
	escapedString // its text holds a backslash
	object
	array
)

// What a scan returns in place of a position.
const (
	broken  = -1
	tooDeep = -2
)

// scanner checks a JSON text in one pass, and notes where the values lie that a
// tree of nodes asks for. Each method takes a position and returns the one after
// what it read.
type scanner struct {
	text     []byte
	maxDepth int
	// stamp numbers the text. A node with another stamp was not in it, so nodes need no clearing.
	stamp uint64
	// brokenAt is where the text stopped being JSON.
	brokenAt int
	key      []byte // room to unescape a key
}

// scan reads a whole text. It returns 0, broken or tooDeep.
func (s *scanner) scan(text []byte, root *node) int {
	s.text = text
	s.stamp++
	start := skipSpace(text, 0)
	end, kind := s.value(start, root, 0)
	if end < 0 {
		return end
	}
	root.note(s.stamp, kind, start, end, true)
	end = skipSpace(text, end)
	if end < len(text) {
		return s.fail(end)
	}
	return 0
}

func (s *scanner) fail(at int) int {
	s.brokenAt = at
	return broken
}

func skipSpace(text []byte, i int) int {
	for i < len(text) && text[i] <= ' ' && (text[i] == ' ' || text[i] == '\n' || text[i] == '\t' || text[i] == '\r') {
		i++
	}
	return i
}

// value reads any value. Wanted is nil where nothing inside it is of interest.
func (s *scanner) value(i int, wanted *node, depth int) (int, kind) {
	if i >= len(s.text) {
		return s.fail(i), null
	}
	switch s.text[i] {
	case '"':
		return s.string(i)
	case '{':
		return s.object(i, wanted, depth+1), object
	case '[':
		return s.array(i, wanted, depth+1), array
	case 't':
		return s.literal(i, "true"), boolean
	case 'f':
		return s.literal(i, "false"), boolean
	case 'n':
		return s.literal(i, "null"), null
	}
	return s.number(i), number
}

func (s *scanner) object(i int, wanted *node, depth int) int {
	if depth > s.maxDepth {
		return tooDeep
	}
	text := s.text
	i = skipSpace(text, i+1)
	if i < len(text) && text[i] == '}' {
		return i + 1
	}
	for i < len(text) && text[i] == '"' {
		end, kind := s.string(i)
		if end < 0 {
			return end
		}
		var child *node
		var exact bool
		if wanted != nil {
			key := text[i+1 : end-1]
			if kind == escapedString {
				s.key = appendUnescaped(s.key[:0], key)
				key = s.key
			}
			child, exact = wanted.member(key)
		}
		i = skipSpace(text, end)
		if i >= len(text) || text[i] != ':' {
			break
		}
		i = skipSpace(text, i+1)
		end, kind = s.value(i, child, depth)
		if end < 0 {
			return end
		}
		if child != nil {
			child.note(s.stamp, kind, i, end, exact)
		}
		i = skipSpace(text, end)
		if i < len(text) && text[i] == '}' {
			return i + 1
		}
		if i >= len(text) || text[i] != ',' {
			break
		}
		i = skipSpace(text, i+1)
	}
	return s.fail(i)
}

func (s *scanner) array(i int, wanted *node, depth int) int {
	if depth > s.maxDepth {
		return tooDeep
	}
	text := s.text
	i = skipSpace(text, i+1)
	if i < len(text) && text[i] == ']' {
		return i + 1
	}
	for index := 0; ; index++ {
		child := wanted.element(index)
		end, kind := s.value(i, child, depth)
		if end < 0 {
			return end
		}
		if child != nil {
			child.note(s.stamp, kind, i, end, true)
		}
		i = skipSpace(text, end)
		if i < len(text) && text[i] == ']' {
			return i + 1
		}
		if i >= len(text) || text[i] != ',' {
			return s.fail(i)
		}
		i = skipSpace(text, i+1)
	}
}

func (s *scanner) string(i int) (int, kind) {
	text, kind := s.text, plainString
	for i++; ; {
		// Eight bytes at a time: the lowest marked byte is a quote, a backslash or a control.
		const ones, highs = 0x0101010101010101, 0x8080808080808080
		for i+8 <= len(text) {
			word := binary.LittleEndian.Uint64(text[i:])
			marks := ((word ^ ones*'"' - ones) | (word ^ ones*'\\' - ones) | (word - ones*' ')) &^ word & highs
			if marks != 0 {
				i += bits.TrailingZeros64(marks) / 8
				break
			}
			i += 8
		}
		switch {
		case i >= len(text) || text[i] < ' ':
			return s.fail(i), kind
		case text[i] == '"':
			return i + 1, kind
		case text[i] != '\\':
			i++
		default:
			_, size := escape(text[i:])
			if size == 0 {
				return s.fail(i), kind
			}
			i, kind = i+size, escapedString
		}
	}
}

func (s *scanner) literal(i int, word string) int {
	if end := i + len(word); end <= len(s.text) && string(s.text[i:end]) == word {
		return end
	}
	return s.fail(i)
}

func (s *scanner) number(i int) int {
	text := s.text
	if text[i] == '-' {
		i++
	}
	end := skipDigits(text, i)
	if end == i || text[i] == '0' && end > i+1 {
		return s.fail(i)
	}
	if end < len(text) && text[end] == '.' {
		i = end + 1
		end = skipDigits(text, i)
		if end == i {
			return s.fail(i)
		}
	}
	if end < len(text) && text[end]|0x20 == 'e' {
		i = end + 1
		if i < len(text) && (text[i] == '+' || text[i] == '-') {
			i++
		}
		end = skipDigits(text, i)
		if end == i {
			return s.fail(i)
		}
	}
	return end
}

func skipDigits(text []byte, i int) int {
	for i < len(text) && text[i]-'0' < 10 {
		i++
	}
	return i
}
