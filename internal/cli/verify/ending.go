package verify

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
)

// checkEndings looks for the hops that the file makes due after each window id's last snapshot.
// A standing matching needs none of its other snapshots, so there they are only counted.
func (v *verifier) checkEndings() error {
	for _, id := range slices.Sorted(maps.Keys(v.histories)) {
		switch h := v.histories[id]; {
		case h == nil || h.dropped || len(h.edges) == 0 || v.extent.Hop == 0:
		case !h.checked:
			v.report.Unseen++
		case v.Assign:
			if err := v.checkLastAssignments(h, id); err != nil {
				return err
			}
		default:
			v.report.add(missingFromEnd, v.closedAfter(h))
		}
	}
	return nil
}

// closed returns the number of the last hop that the file's own records close.
func (x *extent) closed(h *history) int64 {
	if x.Timed {
		return max(h.clock.due(x), -never) - 1
	}
	return int64(len(h.edges)) / x.Hop
}

// closedAfter counts the closed hops after the last snapshot that have records of their own.
func (v *verifier) closedAfter(h *history) int {
	hops, closed := map[int64]bool{}, v.extent.closed(h)
	for _, e := range h.edges {
		if hop := v.extent.hopOf(e); h.latest < hop && hop <= closed {
			hops[hop] = true
		}
	}
	return len(hops)
}

// checkLastAssignments only reports a hop that the file leaves open: match closes it, and the service may not have.
func (v *verifier) checkLastAssignments(h *history, id string) error {
	if hop, why := v.catchUp(h, v.extent.closed(h)+1); why != "" {
		return fmt.Errorf("snapshot %d of window id %s is missing from the end: %s; give every snapshot to the last", hop, strconv.Quote(id), why)
	}
	last := v.extent.closed(h)
	for _, e := range h.edges {
		last = max(last, v.extent.hopOf(e))
	}
	if _, why := v.catchUp(h, last+1); why != "" {
		v.report.skip(stillOpen)
	}
	return nil
}
