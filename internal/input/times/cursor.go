package times

import (
	"bytes"
	"strings"
)

var (
	weekdays = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
	months   = strings.Fields("january february march april may june july august september october november december")
)

// cursor reads a text from the front.
type cursor struct{ rest []byte }

func (c *cursor) take(b byte) bool {
	if len(c.rest) == 0 || c.rest[0] != b {
		return false
	}
	c.rest = c.rest[1:]
	return true
}

// skip passes over any of the bytes in set.
func (c *cursor) skip(set string) {
	for len(c.rest) > 0 && strings.IndexByte(set, c.rest[0]) >= 0 {
		c.rest = c.rest[1:]
	}
}

// sign reads + or -, and returns 0 if there is neither.
func (c *cursor) sign() int {
	switch {
	case c.take('+'):
		return 1
	case c.take('-'):
		return -1
	}
	return 0
}

// number reads up to most digits.
func (c *cursor) number(most int) (n, width int) {
	for ; width < most && width < len(c.rest) && isDigit(c.rest[width]); width++ {
		n = n*10 + int(c.rest[width]-'0')
	}
	c.rest = c.rest[width:]
	return n, width
}

// letters counts the letters that come next.
func (c *cursor) letters() int {
	n := 0
	for n < len(c.rest) && (c.rest[n]|0x20)-'a' < 26 {
		n++
	}
	return n
}

// word reads a whole word, given in lower case, in any case.
func (c *cursor) word(word string) bool {
	n := len(word)
	if n > len(c.rest) || c.rest[0]|0x20 != word[0] || c.letters() > n || !bytes.EqualFold(c.rest[:n], []byte(word)) {
		return false
	}
	c.rest = c.rest[n:]
	return true
}

// name reads one of names, or three or more of its first letters, and returns its place from 1.
func (c *cursor) name(names []string) int {
	if n := c.letters(); n >= 3 {
		for i, name := range names {
			if n <= len(name) && c.word(name[:n]) {
				return i + 1
			}
		}
	}
	return 0
}
