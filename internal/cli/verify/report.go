package verify

import (
	"fmt"
	"slices"
	"strings"
)

// Report says what was checked, and what was not.
type Report struct {
	// Snapshots counts those that are matchings of their windows and add up.
	Snapshots, WindowIDs int
	// Window describes the window and the hop that all of them keep.
	Window string
	// Solved counts the snapshots whose bound and guarantee hold against the
	// optimum. LowestShare is the least share of the optimum among them.
	Solved      int
	LowestShare float64
	// Best counts the snapshots of another goal that no solving could better,
	// and Priced those whose prices prove all that they claim.
	Best, Priced int
	// Assignments counts the final pairs.
	Assignments int
	// Unseen counts the window ids that have edges, and no snapshot.
	Unseen int

	unchecked []gap
}

// gap counts the snapshots of which something was not checked, for one reason.
type gap struct {
	why       string
	snapshots int
}

const (
	nothingClaimed    = "no upper bound and no guarantee is claimed, so there was none to check"
	notSolved         = "bound and guarantee were not checked against the optimum, because of --exact=false"
	goalNotSolved     = "whether it is the best matching was not checked, because of --exact=false"
	tooHard           = "bound and guarantee were checked only against a greedy matching, because the optimum under hyperedges or an objective is too slow to compute"
	missing           = "not checked, because they are missing between the others"
	missingFromEnd    = "not checked, because they are missing from the end"
	stillOpen         = "missing from the end, which is right only for a service that has not closed that hop yet; match closes it"
	otherWindowID     = "not checked, because the file has no edge of their window id"
	numbersUnknown    = "seqs and withdrawn pairs were not checked, because the snapshot before is missing"
	reservesHidden    = "the tickets that were held back were not checked, because only --prices publishes their reserves"
	incumbentsUnknown = "whether it is the best matching was not checked, because the switch cost goes by the snapshot before, which is missing"
	afterDrop         = "not checked, because the service had dropped their window id, and its seq began again at an unknown edge"
	baseUnseen        = "not checked, because they list changes and no full snapshot comes before them"
	beginningUnseen   = "not checked, because the file begins after their first part"
)

func (r *Report) skip(why string) { r.add(why, 1) }

func (r *Report) add(why string, snapshots int) {
	if i := slices.IndexFunc(r.unchecked, func(g gap) bool { return g.why == why }); i >= 0 {
		r.unchecked[i].snapshots += snapshots
		return
	}
	if snapshots > 0 {
		r.unchecked = append(r.unchecked, gap{why, snapshots})
	}
}

func (r *Report) compared(achieved, best float64, optimal bool) {
	if !optimal {
		r.skip(tooHard)
		return
	}
	share := 1.0
	if best > 0 {
		share = achieved / best
	}
	r.Solved++
	if r.Solved == 1 || share < r.LowestShare {
		r.LowestShare = share
	}
}

// String puts the report in a few lines.
func (r *Report) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "ok: %s of %s (%s)\n", counted(r.Snapshots, "snapshot"), counted(r.WindowIDs, "window id"), r.Window)
	fmt.Fprintf(&b, "  %s: each is a matching of its window, and adds up\n", counted(r.Snapshots, "snapshot"))
	if r.Assignments > 0 {
		fmt.Fprintf(&b, "  %s: none is beyond a vertex's room, and no hop between them left out a pair\n", counted(r.Assignments, "assignment"))
	}
	if r.Solved > 0 {
		fmt.Fprintf(&b, "  %s: bound and guarantee hold against the optimum, of which the worst has %.2f%%\n", counted(r.Solved, "snapshot"), 100*r.LowestShare)
	}
	if r.Best > 0 {
		fmt.Fprintf(&b, "  %s: no matching of the window meets the goal better\n", counted(r.Best, "snapshot"))
	}
	if r.Priced > 0 {
		fmt.Fprintf(&b, "  %s: the prices prove the claims, with no solving\n", counted(r.Priced, "snapshot"))
	}
	for _, g := range r.unchecked {
		fmt.Fprintf(&b, "  %s: %s\n", counted(g.snapshots, "snapshot"), g.why)
	}
	if r.Unseen > 0 {
		fmt.Fprintf(&b, "  %s: not checked, for lack of any snapshot\n", counted(r.Unseen, "window id"))
	}
	return b.String()
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
