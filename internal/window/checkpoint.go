package window

import (
	"errors"

	"github.com/slidematch/slidematch/internal/wire"
)

// AppendCheckpoint appends the whole state, and changes nothing. It stands for
// all journals so far, so take the last of them first.
func (w *Window) AppendCheckpoint(b []byte) []byte {
	if w.line == nil {
		return append(b, w.packed.checkpoint...)
	}
	return w.ready().appendTo(b)
}

// TakeJournal returns what the window has done since it was last called, or nil if
// that is nothing. The bytes are the caller's.
func (w *Window) TakeJournal() []byte {
	w.backlog.deliver(w)
	taken := w.journal.untaken
	w.journal.untaken = nil
	return taken
}

// SaveAs gives the window a layout from its next journal on. Under one that
// [Layout.ImpliesHops], nothing may be saved while a hop is due.
func (w *Window) SaveAs(layout *Layout) { w.journal.layout = layout }

// Load rebuilds a window from a checkpoint, which must come from a plan of the same [Plan.Shape], or from one
// that this plan comes [Plan.After]. In that case the restore must end with [Window.CatchUp].
func (p *Plan) Load(id string, checkpoint []byte, layout *Layout) (w *Window, err error) {
	w = &Window{plan: p, id: id, journal: journal{layout: Present}}
	if w.line, err = p.load(id, checkpoint, layout, &w.counts); err != nil {
		return nil, err
	}
	w.oldestEpoch, w.restored = w.line.plan.epoch, true
	return w, nil
}

// Replay applies the next journal, and emits nothing. It may leave a hop due. After an error
// the window must not be used.
func (w *Window) Replay(journal []byte, layout *Layout) error {
	err := w.enterEpochOf(journal, layout)
	if err == nil {
		err = w.line.replay(journal, layout)
	}
	w.counts.Tally, w.counts.LeftWaits = Tally{}, [2][]int64{}
	return err
}

// enterEpochOf repeats the changes of settings that came before a journal.
func (w *Window) enterEpochOf(journal []byte, layout *Layout) error {
	saved, err := readRules(wire.NewReader(journal), layout)
	if err != nil {
		return err
	}
	plan, err := w.plan.ofEpoch(saved.epoch)
	switch l := w.ready(); {
	case err != nil:
		return err
	case !w.restored && plan != l.plan:
		w.line, w.oldestEpoch = plan.assemble(w.id, plan.rulesOf(Present), &w.counts), plan.epoch
	case plan.epoch < l.plan.epoch:
		return errors.New("saved state is corrupt: a journal is of earlier settings than the state before it")
	}
	w.restored = true
	return w.reviseTo(plan.epoch)
}

// ForgetPublished makes the next snapshot a whole one. It is for a replay that
// may not have arrived at the matching that was published.
func (w *Window) ForgetPublished() { w.ready().policy.ForgetPublished() }
