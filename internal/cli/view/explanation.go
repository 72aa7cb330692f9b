package view

import (
	"cmp"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/cli/explain"
	"github.com/slidematch/slidematch/internal/window"
)

const (
	similarNames = 8
	// examplesTried bounds the search for a ticket to explain unasked. Beyond a smallPool, explaining several takes too long.
	examplesTried, smallPool = 30, 300
)

// stateAnswer is what the page shows of a window id's state.
type stateAnswer struct {
	Serial int64  `json:"serial"`
	Topic  string `json:"topic"`
	// Problem says why the state cannot be read.
	Problem string `json:"problem"`
	// Stories has one for each side of the name that was sought. Similar has some other names that contain it.
	Stories []story      `json:"stories"`
	Similar []string     `json:"similar"`
	Pool    *sampledPool `json:"pool"`
	Focus   *focus       `json:"focus"`
}

type story struct {
	explain.Story
	Status   string   `json:"status"`
	Partners []string `json:"partners"`

	heldBack bool
}

// focus has the places of a ticket that was sought, and of those that its story names.
type focus struct {
	Spot       spot   `json:"spot"`
	Partners   []spot `json:"partners"`
	Candidates []spot `json:"candidates"`
}

func (r *reading) answer(search string) stateAnswer {
	answer := stateAnswer{Serial: r.serial, Problem: r.problem, Stories: []story{}, Similar: []string{}, Pool: r.pool}
	if r.inquiry == nil {
		return answer
	}
	if strings.TrimSpace(search) == "" {
		answer.Stories, answer.Focus = r.example()
		return answer
	}
	name, known := resolve(search, r.inquiry.Names)
	if !known {
		answer.Similar = similar(r.inquiry, search)
	}
	answer.Stories, answer.Focus = tell(r.inquiry, name)
	return answer
}

// tellExample explains a long wait, for a page on which nobody has asked. It stays with one ticket for as long as that waits.
// It prefers the v side, which is usually the one that is served, and in a small pool a ticket that the reserves hold back.
func (r *reading) tellExample() (stories []story, places *focus) {
	stories = []story{}
	if r.pool == nil {
		return stories, nil
	}
	spots := slices.SortedStableFunc(slices.Values(r.pool.Spots), func(a, b spot) int { return b.Side - a.Side })
	before := slices.IndexFunc(spots, func(s spot) bool { return s.Name == r.exampleName.Load() })
	if before >= 0 {
		spots = slices.Insert(spots, 0, spots[before])
	}
	for i, s := range spots[:min(len(spots), examplesTried)] {
		told, at := tell(r.inquiry, s.Name)
		// A wait that is about to expire has no reasons.
		suits := len(told[0].Reasons) > 0 && (told[0].heldBack || !r.pool.looksAhead || r.pool.Waiting > smallPool || i == 0 && before >= 0)
		if suits || len(stories) == 0 || len(stories[0].Reasons) == 0 {
			stories, places = told, at
			r.exampleName.Store(s.Name)
		}
		if suits {
			break
		}
	}
	return stories, places
}

func tell(inquiry *window.Inquiry, name string) (stories []story, places *focus) {
	for _, x := range inquiry.Explain(name) {
		told := story{Story: explain.Tell(&x), Status: x.Status, Partners: []string{}}
		told.heldBack = slices.ContainsFunc(x.Candidates, func(c window.Candidate) bool { return c.Reason == window.BelowReserves })
		for _, partner := range x.Partners[:min(len(x.Partners), partnersTold)] {
			told.Partners = append(told.Partners, partner.Vertex)
		}
		stories, places = append(stories, told), focusOn(inquiry, name, &told)
	}
	return stories, places
}

// similar returns the shortest names that contain search.
func similar(inquiry *window.Inquiry, search string) []string {
	found, fits := []string{}, containing(search)
	for name := range inquiry.Names {
		if !fits(name) {
			continue
		}
		at, listed := slices.BinarySearchFunc(found, name, func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
		if !listed {
			found = slices.Insert(found, at, name)[:min(len(found)+1, similarNames)]
		}
	}
	return found
}

func focusOn(inquiry *window.Inquiry, name string, told *story) *focus {
	spotsOf := func(names ...string) []spot {
		spots := []spot{}
		for _, name := range names {
			if found, placed := inquiry.Spot(name); placed {
				spots = append(spots, spotOf(found))
			}
		}
		return spots
	}
	own := spotsOf(name)
	if len(own) == 0 {
		return nil
	}
	f := &focus{Spot: own[0], Partners: spotsOf(told.Partners...), Candidates: []spot{}}
	for _, reason := range told.Reasons {
		f.Candidates = append(f.Candidates, spotsOf(reason.Vertex)...)
	}
	return f
}
