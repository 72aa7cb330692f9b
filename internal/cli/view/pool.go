package view

import (
	"cmp"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/slidematch/slidematch/internal/window"
)

// These keep a picture small whatever the number of tickets. The longest waits are always in it.
const spotsInPicture, pairsInPicture, longestInPicture = 1500, 500, 10

// sampledPool is the part of a window id's tickets that is drawn.
type sampledPool struct {
	// Axes has two names for a place, and one for a plain number.
	Axes    []string `json:"axes"`
	Sphere  bool     `json:"sphere"`
	Sides   []string `json:"sides"`
	Timed   bool     `json:"timed"`
	Assigns bool     `json:"assigns"`
	// Waiting and Paired count all, of which Spots and Pairs have some. Spots has the longest wait first.
	Waiting int          `json:"waiting"`
	Paired  int          `json:"paired"`
	Spots   []spot       `json:"spots"`
	Pairs   []placedPair `json:"pairs"`

	looksAhead bool
}

type spot struct {
	Name   string     `json:"name"`
	Side   int        `json:"side"`
	Place  [2]float64 `json:"place"`
	Waited int64      `json:"waited"`
}

type placedPair struct {
	Ends [2]spot `json:"ends"`
	Age  int64   `json:"age"`
}

func spotOf(s window.Spot) spot { return spot(s) }

// samplePool picks tickets by a hash of their names, so that a mark stays from one picture to the next.
func samplePool(pool *window.Pool) *sampledPool {
	if pool == nil {
		return nil
	}
	sampled := &sampledPool{
		Axes: pool.Axes.Names, Sphere: pool.Axes.Sphere, Sides: pool.Sides, Timed: pool.Timed, Assigns: pool.Assigns, looksAhead: pool.LooksAhead,
		Waiting: len(pool.Waiting), Paired: len(pool.Pairs), Spots: []spot{}, Pairs: []placedPair{},
	}
	slices.SortFunc(pool.Waiting, func(a, b window.Spot) int {
		return cmp.Or(cmp.Compare(b.Waited, a.Waited), cmp.Compare(a.Name, b.Name))
	})
	stride := uint64(strideFor(len(pool.Waiting), spotsInPicture))
	for i, s := range pool.Waiting {
		if i < longestInPicture || xxhash.Sum64String(s.Name)%stride == 0 {
			sampled.Spots = append(sampled.Spots, spotOf(s))
		}
	}
	stride = uint64(strideFor(len(pool.Pairs), pairsInPicture))
	for _, pair := range pool.Pairs {
		if xxhash.Sum64String(pair.Ends[0].Name)%stride == 0 {
			sampled.Pairs = append(sampled.Pairs, placedPair{[2]spot{spotOf(pair.Ends[0]), spotOf(pair.Ends[1])}, pair.Age})
		}
	}
	return sampled
}

// strideFor returns the least power of two that thins a count to at most so many.
func strideFor(count, most int) (stride int) {
	for stride = 1; count > stride*most; {
		stride *= 2
	}
	return stride
}
