package decode

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
)

// span is a value in the scanned text.
type span struct {
	start, end int
	kind       kind
}

// node is a place in a record that is of interest, and what the last scan found there.
type node struct {
	stamp uint64
	span
	// exact says that the key had the letter case asked for; twice, that two keys fit equally well.
	exact, twice bool

	// meaning is what the record's Connect schema says of the value, if declaredAt is the scan's stamp.
	meaning    *meaning
	declaredAt uint64

	name []byte
	// path is set on a place that is sought beside the ends.
	path string
	// members are kept by the length of their names, which tells most of them apart. Most nodes have none.
	members  *[16][]*node
	elements map[int]*node
}

func (n *node) note(stamp uint64, kind kind, start, end int, exact bool) {
	again := n.stamp == stamp
	if again && n.exact && !exact {
		return
	}
	n.twice = again && n.exact == exact
	n.stamp, n.kind, n.start, n.end, n.exact = stamp, kind, start, end, exact
}

// member finds the child for an object's key, in any letter case.
func (n *node) member(key []byte) (child *node, exact bool) {
	if n.members == nil {
		return nil, false
	}
	candidates := n.members[len(key)%len(n.members)]
	for _, c := range candidates {
		if len(c.name) == len(key) && (len(key) == 0 || c.name[0] == key[0] && (len(key) == 1 || bytes.Equal(c.name, key))) {
			return c, true
		}
	}
	for _, c := range candidates {
		if bytes.EqualFold(c.name, key) {
			return c, false
		}
	}
	return nil, false
}

func (n *node) element(index int) *node {
	if n == nil {
		return nil
	}
	return n.elements[index]
}

func (n *node) addMember(name string) *node {
	child, exact := n.member([]byte(name))
	if !exact {
		child = &node{name: []byte(name)}
		if n.members == nil {
			n.members = new([16][]*node)
		}
		bucket := &n.members[len(name)%len(n.members)]
		*bucket = append(*bucket, child)
	}
	return child
}

func (n *node) addElement(index int) *node {
	if n.elements == nil {
		n.elements = map[int]*node{}
	}
	if n.elements[index] == nil {
		n.elements[index] = &node{}
	}
	return n.elements[index]
}

var indexStep = regexp.MustCompile(`^\[(\d{1,9})\]$`)

// addPath returns the places that a field setting can mean: a key spelled just
// so, dots and all; a nested path; or a position in a record that is an array.
func (n *node) addPath(path string) []*node {
	places := []*node{n.addMember(path)}
	if position, err := strconv.Atoi(path); err == nil && position > 0 {
		return append(places, n.addElement(position-1))
	}
	nested := n
	for _, step := range steps(path) {
		if match := indexStep.FindStringSubmatch(step); match != nil {
			index, _ := strconv.Atoi(match[1])
			nested = nested.addElement(index)
		} else {
			nested = nested.addMember(step)
		}
	}
	if nested != places[0] && nested != n {
		places = append(places, nested)
	}
	return places
}

// steps splits $.trip.stops[0].id into trip, stops, [0] and id.
func steps(path string) []string {
	path = strings.ReplaceAll(strings.TrimPrefix(path, "$."), "[", ".[")
	return strings.FieldsFunc(path, func(r rune) bool { return r == '.' })
}

// commonParent returns the path of the innermost object that holds all of some paths, or "".
func commonParent(paths ...string) string {
	parent := steps(paths[0])
	for _, path := range paths {
		own := steps(path)
		n := 0
		for n < len(own)-1 && n < len(parent) && own[n] == parent[n] {
			n++
		}
		parent = parent[:n]
	}
	return strings.Join(parent, ".")
}
