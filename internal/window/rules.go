package window

import (
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/wire"
)

// The layouts of checkpoints and journals. See docs/state.md.
const (
	firstLayout = 1
	lastLayout  = 2
)

// rules begin every checkpoint and journal. They are the settings that decide
// what a matcher holds, and so the numbers of later vertices, but that may
// change from one journal to the next. A replay follows those that were in force.
type rules struct {
	layout byte
	gap    float64
}

// firstRules are those of the first release, which proved no gap.
var firstRules = rules{layout: firstLayout, gap: 1}

func (p *Plan) presentRules() rules {
	if slices.Contains(p.algorithm.Reads, "gap") {
		return rules{layout: lastLayout, gap: p.settings.Gap}
	}
	return rules{layout: lastLayout, gap: firstRules.gap}
}

func (u rules) appendTo(b []byte) []byte {
	if b = append(b, u.layout); u.layout == firstLayout {
		return b
	}
	return wire.AppendFloat(b, u.gap)
}

func readRules(r *wire.Reader) (rules, error) {
	switch layout := r.Uint(); {
	case layout > lastLayout:
		return rules{}, fmt.Errorf("saved state has format %d, and this release reads up to %d; run a newer release", layout, lastLayout)
	case layout == 0:
		r.Fail("it has no format version")
	case layout == lastLayout:
		gap := r.Float()
		if !(gap >= 0 && gap <= 1) {
			r.Fail("its gap is no share")
		}
		return rules{layout: lastLayout, gap: gap}, r.Err()
	}
	return firstRules, r.Err()
}

// KeepFirstFormat says whether the first release must be able to read the next
// journals, and to go on from them. The window then matches as that release
// did. It has no effect on a window that has left that format, or that has a goal or edits.
func (w *Window) KeepFirstFormat(keep bool) { w.journal.keepsFirstLayout = keep }

// mayFollow is false for a step back to the first layout.
func (w *Window) mayFollow(next rules) bool {
	return next.layout > firstLayout || w.plan.params.Goal == algo.Goal{} && !w.plan.params.Editable && (w.seq == 0 || w.rules.layout == firstLayout)
}

func (w *Window) nextRules() rules {
	if w.journal.keepsFirstLayout && w.mayFollow(firstRules) {
		return firstRules
	}
	return w.plan.rules
}

// journalsInFirstLayout reports whether the next entry would be written for the first release.
func (w *Window) journalsInFirstLayout() bool {
	if len(w.journal.untaken) > 0 {
		return w.rules.layout == firstLayout
	}
	return w.nextRules().layout == firstLayout
}

// follow moves the matcher's state to one that is made under other rules.
func (w *Window) follow(next rules) {
	if next == w.rules {
		return
	}
	before := w.matcher
	w.rules = next
	if w.newMatcher(); w.seq == 0 {
		return
	}
	saved, err := before.AppendBinary(nil)
	if err == nil {
		err = w.matcher.UnmarshalBinary(saved)
	}
	if err != nil {
		panic(err) // a matcher reads what it has written under earlier rules
	}
}

// followSaved follows the rules that a checkpoint or a journal begins with.
func (w *Window) followSaved(r *wire.Reader) error {
	saved, err := readRules(r)
	if err != nil {
		return err
	}
	if !w.mayFollow(saved) {
		r.Fail("it goes back to an earlier format")
		return r.Err()
	}
	w.follow(saved)
	return nil
}
