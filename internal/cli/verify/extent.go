package verify

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
)

// extent is the window and the hop. What the settings leave out is learned from
// the first snapshot that shows it, and then holds for all the others.
type extent struct {
	config.Extent
	lengthGiven, holdGiven bool
	// endless is set for a time window that never slides. Its Length then spans all times, and stops short of the one that is in no window.
	endless bool
	// assigns is set if the hop that is open at the end of a file is published as final.
	assigns bool
	// longestFromStart is the most edges in a window that began at seq 1.
	longestFromStart int64
	// defaultHop is that of a count window whose length is given.
	defaultHop int64
}

// impliedBy fills in the window of the first snapshot, if none is given, and then what a rule implies.
func impliedBy(settings config.Matching, first *located) config.Matching {
	if settings.Window == "" {
		settings.Window = "all"
		if first.Start != nil && first.End != nil {
			settings.Window = milliseconds(*first.End - *first.Start)
		}
	}
	return settings.WithImplied()
}

func newExtent(given config.Matching, first *located) (extent, error) {
	settings := impliedBy(given, first)
	if settings.Window == "all" && given.Window == "" && settings.Hold != "" {
		return extent{}, &config.Error{Flag: "hold", Problem: "give the --window that it goes with"}
	}
	parsed, err := settings.Extent()
	if err != nil && given.Window == "" {
		return extent{}, first.failure(fmt.Errorf("its window does not fit the settings: %s", err.Error()))
	}
	if err != nil {
		return extent{}, err
	}
	x := extent{Extent: parsed, lengthGiven: given.Window != "", holdGiven: given.Hold != "", assigns: given.Assign}
	if parsed.Endless() {
		x.endless, x.Length = true, (farthestTime+farthestTime/4)/x.Hop*x.Hop
	}
	switch {
	case given.Hop != "":
	case !x.Timed:
		x.Hop, x.defaultHop = 0, x.Hop
	case first.End != nil && first.Number != 0:
		if hop := *first.End / first.Number; 1 <= hop && hop <= x.Length {
			x.Hop = hop
		}
	}
	return x, nil
}

// assumeHop takes the default for a file that ends within its first hop. Waits are measured to that hop's end, which no snapshot shows.
func (x *extent) assumeHop(h *history, s *event.Snapshot) {
	if x.Hop == 0 && s.Number == 1 && s.Last == int64(len(h.edges)) && s.Last < x.defaultHop {
		x.Hop = x.defaultHop
	}
}

// lastInstant returns the last time or seq within a hop.
func (x *extent) lastInstant(hop int64) int64 {
	if x.Timed {
		return hop*x.Hop - 1
	}
	return hop * x.Hop
}

func milliseconds(n int64) string { return strconv.FormatInt(n, 10) + "ms" }

// window checks where a snapshot says that its window lies, and returns the records in it.
func (x *extent) window(h *history, s *event.Snapshot) ([]edge, error) {
	if timed := s.Start != nil && s.End != nil; timed != x.Timed {
		return nil, errors.New("it has the wrong kind of window: only a time window has start and end")
	}
	if s.Last > int64(len(h.edges)) {
		return nil, fmt.Errorf("its window ends at seq %d, but the file has only %d edges for it", s.Last, len(h.edges))
	}
	if x.Timed {
		return x.timeWindow(h, s)
	}
	if s.Number < 1 || s.First < 1 || s.First > s.Last {
		return nil, fmt.Errorf("no snapshot of that number has a window from seq %d to %d", s.First, s.Last)
	}
	if err := x.checkCounts(s, x.assigns && s.Last == int64(len(h.edges))); err != nil {
		return nil, err
	}
	return h.edges[s.First-1 : s.Last], nil
}

// checkCounts checks that snapshot k covers (k·hop − window, k·hop], or, if it
// is early or may be cut short, a beginning of that which reaches into its own hop.
func (x *extent) checkCounts(s *event.Snapshot, mayBeShort bool) error {
	if x.Hop == 0 && !s.Early {
		x.Hop = (s.Last-1)/s.Number + 1
	}
	if x.Hop == 0 { // an early snapshot does not show the hop
		if x.Length > 0 && s.Last-s.First >= x.Length {
			return fmt.Errorf("its window, from seq %d to %d, is longer than %d edges", s.First, s.Last, x.Length)
		}
		return nil
	}
	if s.Number != (s.Last-1)/x.Hop+1 || s.Early == (s.Last%x.Hop == 0) && !mayBeShort {
		return fmt.Errorf("its window cannot end at seq %d, with a hop of %d", s.Last, x.Hop)
	}

	end := s.Number * x.Hop
	if x.Length == 0 && !x.lengthGiven && s.First > 1 {
		x.Length = max(end-s.First+1, x.longestFromStart)
	}
	first := int64(1)
	if x.Length > 0 {
		first = max(first, end-x.Length+1)
	}
	if s.First != first {
		return fmt.Errorf("its window begins at seq %d, but must begin at %d (%s)", s.First, first, x.describe())
	}
	if first == 1 {
		x.longestFromStart = max(x.longestFromStart, end)
	}
	return nil
}

func (x *extent) timeWindow(h *history, s *event.Snapshot) ([]edge, error) {
	if *s.End%x.Hop != 0 || *s.End/x.Hop != s.Number || *s.End-*s.Start != x.Length && !x.endless {
		return nil, fmt.Errorf("its window cannot run from %d to %d (%s)", *s.Start, *s.End, x.describe())
	}
	var window []edge
	first, last := int64(math.MaxInt64), int64(0)
	for _, e := range h.edges[h.firstAt(*s.End-x.Length):h.firstAt(*s.End)] {
		if e.from <= s.Number && (!s.Early || e.seq <= s.Last) {
			window = append(window, e)
			first, last = min(first, e.seq), max(last, e.seq)
		}
	}
	first = min(first, last)
	if x.endless && len(window) > 0 && *s.Start != x.sliceOf(window[0].time) {
		return nil, fmt.Errorf("its window starts at %d, and not with the hop of its earliest record", *s.Start)
	}
	if s.First != first || s.Last != last {
		return nil, fmt.Errorf("it gives seq %d to %d, but the edges of its time have seq %d to %d; check --grace, --max-jump, --late, --removals and --sort",
			s.First, s.Last, first, last)
	}
	return window, nil
}

func (x *extent) describe() string {
	var window, hop string
	switch {
	case x.endless:
		window, hop = "all", duration(x.Hop)
	case x.Timed:
		window, hop = duration(x.Length), duration(x.Hop)
	case x.Length > 0:
		window = strconv.FormatInt(x.Length, 10)
	case x.lengthGiven:
		window = "all"
	}
	if !x.Timed && x.Hop > 0 {
		hop = strconv.FormatInt(x.Hop, 10)
	}
	text := fmt.Sprintf("window %s, hop %s", cmp.Or(window, "not shown"), cmp.Or(hop, "not shown"))
	if !x.lengthGiven {
		text += ", according to the snapshots"
	}
	return text
}
