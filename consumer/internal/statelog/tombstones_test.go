package statelog

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func (p *partition) drop(id string) {
	if track := p.tracks[id]; track != nil {
		p.log.Drop(track)
		delete(p.tracks, id)
	}
}

// A reader that lags may see, for any deleted key, any value that it once had.
func TestARestoreNeedsNoTombstone(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		p := newPartition(t, 100<<random.IntN(5), 64<<random.IntN(4))
		history, missed := map[string][]Record{}, map[byte]int{}
		for range 400 {
			for range random.IntN(60) {
				if id := fmt.Sprint(random.IntN(1 + random.IntN(30))); random.IntN(60) == 0 {
					p.drop(id)
				} else {
					p.add(id, 200)
				}
			}
			p.seal()
			lagging, share := random.IntN(8) == 0, 1+random.IntN(3)
			for _, key := range slices.Sorted(maps.Keys(p.topic)) {
				if record, old := p.topic[key], history[key]; record.Value != nil {
					history[key] = append(old, record)
				} else if lagging && len(old) > 0 && random.IntN(share) == 0 {
					p.topic[key] = old[random.IntN(len(old))]
					missed[key[0]]++
				}
			}
			if lagging {
				p.restart()
			}
		}
		if p.restart(); missed['c'] == 0 || missed['j'] == 0 || missed['1'] == 0 {
			t.Errorf("seed %d missed too few kinds of tombstone: %v", seed, missed)
		}
		p.seal()
		if state, err := p.load(p.topic); err != nil || len(state.Log.leftovers) > 0 {
			t.Errorf("seed %d: leftovers are not deleted again, or %v", seed, err)
		}
	}
}

func TestWindowIDsThatComeAndGoLeaveNothingBehind(t *testing.T) {
	p := newPartition(t, 300, 1<<20)
	for i := range 3000 {
		for range 40 {
			p.add(fmt.Sprint(i), 200)
		}
		p.drop(fmt.Sprint(i - 100))
		p.seal()
	}
	if p.restart(); p.log.Size() > 2*100*300 {
		t.Errorf("100 windows of 300 bytes take %d", p.log.Size())
	}
}
