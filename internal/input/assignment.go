package input

import (
	"strconv"
	"strings"
)

// Assignment is the id of a final pair, in its parts.
type Assignment struct {
	WindowID      string
	Snapshot, Seq int64
}

// ParseAssignment reads an id such as nyc:176631842:3. The window id may have colons of its own.
func ParseAssignment(id string) (a Assignment, ok bool) {
	for _, part := range [...]*int64{&a.Seq, &a.Snapshot} {
		colon := strings.LastIndexByte(id, ':')
		number, err := strconv.ParseInt(id[colon+1:], 10, 64)
		if colon < 0 || err != nil {
			return Assignment{}, false
		}
		*part, id = number, id[:colon]
	}
	a.WindowID = id
	return a, a.Seq > 0
}

// CheckAssignment refuses a release that names an assignment of another window id.
func (e *Edge) CheckAssignment(windowID string) *Refusal {
	if e.Op != Release || len(e.ID) == 0 {
		return nil
	}
	if a, _ := ParseAssignment(string(e.ID)); a.WindowID != windowID {
		return Refuse(BadOp, "the assignment %s was made in the window id %s, and the release is in %s; give it that key, or for a file that --window-id",
			Quote(e.ID), Quote(a.WindowID), Quote(windowID))
	}
	return nil
}
