package merge

const (
	// block is how many records share one maximum. A key is the highest time of the last one or two blocks.
	block = 512
	// lookahead is how many records are asked whether a jump in time is real.
	lookahead = 64
)

// Timed is a record's event time, with the latest time that it can plausibly have.
type Timed struct{ Time, Witness int64 }

// Keyer gives a source's records their keys: the highest time so far, so that a
// record out of order keeps its place in its partition. It passes over stray
// times, and forgets a time that no later record comes near.
type Keyer struct {
	maxJump int64
	// current and previous are the highest times of the last two blocks, and settled that of the one before.
	current, previous, settled int64
	count                      int
}

// NewKeyer continues from a key, or from [Earliest]. A step of more than maxJump is doubted.
func NewKeyer(from, maxJump int64) Keyer {
	return Keyer{maxJump: maxJump, current: Earliest, previous: from, settled: from}
}

// Key returns the key of the last record.
func (k *Keyer) Key() int64 { return max(k.current, k.previous) }

// Frontier returns a recent key that later records have borne out.
func (k *Keyer) Frontier() int64 { return min(k.settled, k.Key()) }

// Next returns the key of the first of these records.
func (k *Keyer) Next(records []Timed) int64 {
	if k.count == block {
		k.settled, k.previous, k.current, k.count = k.previous, k.current, Earliest, 0
	}
	if at := records[0].Time; at-k.maxJump <= k.Key() || !k.stray(records) {
		k.current = max(k.current, at)
		k.count++
	}
	return k.Key()
}

// stray reports whether a jump is a mistake: at most one more record goes with
// it, and either two go back or its own timestamp contradicts it.
func (k *Keyer) stray(records []Timed) bool {
	level, with, back := records[0].Time-k.maxJump, 0, 0
	for _, r := range records[1:min(len(records), lookahead)] {
		if r.Time < level {
			back++
			continue
		}
		with++
		if with > 1 {
			return false
		}
	}
	return back > 1 || level > records[0].Witness
}
