package merge

import (
	"slices"
	"time"
)

const (
	// mostSights bounds the history while a source is stuck.
	mostSights = 256
	// shortestBreak is the least time between two sights that counts as a break in watching.
	shortestBreak = time.Second
)

// Report is what a forwarder publishes with its offset.
type Report struct {
	// Key and Frontier are those of its [Keyer].
	Key, Frontier int64
	// Behind is set if it knew of more records to read.
	Behind bool
}

// Source is an input partition at one moment.
type Source struct {
	Committed, End int64
	// Reported is false until a forwarder has confirmed the offset with a report.
	Reported bool
	Report
}

func (s Source) drained() bool { return s.Reported && s.Committed >= s.End }

// Sight is one look at the cluster. The order of looking matters: first the
// group's offsets, then the repartition topic's ends, then the input's ends.
type Sight struct {
	At      time.Time
	Sources []Source
	// Ends are those of the repartition topic's partitions.
	Ends []int64
}

// Survey is what follows from the sights so far. It never changes.
type Survey struct {
	// Ends says how far each repartition partition must have been read before the rest holds.
	Ends []int64
	// Forwarded is a time by which all input has been forwarded.
	Forwarded  time.Time
	clearances []clearance
}

// clearance covers what had been forwarded at one sight, up to a key.
type clearance struct {
	sighted
	through int64
}

type sighted struct {
	at              time.Time
	ends, committed []int64
}

// Grants returns the grants for one partition of the repartition topic.
func (s *Survey) Grants(partition int32) (grants []Grant) {
	for _, c := range s.clearances {
		grants = append(grants, Grant{Below: c.ends[partition], Through: c.through})
	}
	return grants
}

// Surveyor decides what may be matched. A record may go for either of two reasons:
//
//   - Every source has passed its key, or has had nothing to read for Wait.
//   - Every source has passed its key, or has forwarded all that it received
//     until Wait after the record. So no clock, however wrong, holds the others
//     for ever. A source that is being replayed does not get this pass.
type Surveyor struct {
	Wait time.Duration

	sources []watched
	history []sighted
}

// watched is what is remembered of a source.
type watched struct {
	Source
	// movedAt is when it last received or forwarded a record, as far as is known.
	movedAt time.Time
	// fresh is set if its report is from the present spell of activity.
	fresh bool
	// forwarded is a time by which all its input has been forwarded. The next is
	// awaitedAt, once its offset has reached awaited.
	forwarded, awaitedAt time.Time
	awaited              int64
	// lead is its key less the machine's time, at its lowest since it last rose by Wait.
	lead        int64
	replayUntil time.Time
}

// Survey takes the next sight.
func (v *Surveyor) Survey(sight Sight) *Survey {
	now := sighted{at: sight.At, ends: sight.Ends}
	broken := len(v.history) == 0 || now.at.Sub(v.history[len(v.history)-1].at) > max(v.Wait, shortestBreak)
	byKeys, byBacklogs := int64(Latest), int64(Latest)
	forwarded, waited := now.at, now.at
	for i, source := range sight.Sources {
		if i == len(v.sources) {
			v.sources = append(v.sources, watched{Source: source, movedAt: now.at, lead: Latest, awaited: source.End, awaitedAt: now.at})
		}
		w := &v.sources[i]
		w.see(source, now.at, v.Wait, broken)
		now.committed, forwarded = append(now.committed, w.confirmed()), earlier(forwarded, w.forwarded)
		if w.drained() && now.at.Sub(w.movedAt) >= v.Wait {
			w.fresh = false
			continue
		}
		byKeys = min(byKeys, w.passed())
		if w.backlogged() || now.at.Before(w.replayUntil) {
			byBacklogs = min(byBacklogs, w.passed())
		} else {
			waited = earlier(waited, w.forwarded.Add(-v.Wait))
		}
	}
	survey := &Survey{Ends: now.ends, Forwarded: forwarded, clearances: []clearance{{now, byKeys}}}
	if old, found := v.remember(now, waited); found && byBacklogs > byKeys {
		survey.clearances = append(survey.clearances, clearance{old, byBacklogs})
	}
	return survey
}

// remember adds a sight to the history, and returns the last one that is not after a time.
func (v *Surveyor) remember(now sighted, by time.Time) (old sighted, found bool) {
	v.history = append(v.history, now)
	for len(v.history) > 1 && !v.history[1].at.After(by) {
		v.history = v.history[1:]
	}
	if len(v.history) > mostSights {
		// Every other one goes, so that the rest still spans a long wait.
		for i := 1; i < len(v.history)-1; i++ {
			v.history = slices.Delete(v.history, i, i+1)
		}
	}
	return v.history[0], !v.history[0].at.After(by)
}

func (w *watched) see(source Source, now time.Time, wait time.Duration, broken bool) {
	before := w.Source
	w.Source = source
	switch {
	case broken:
		w.movedAt, w.fresh = now, false
	case source.Committed != before.Committed:
		w.movedAt, w.fresh = now, true
	case source.End != before.End:
		w.movedAt = now
	}
	switch {
	case source.drained():
		w.forwarded, w.awaited, w.awaitedAt = now, source.End, now
	case source.Reported && source.Committed >= w.awaited:
		w.forwarded, w.awaited, w.awaitedAt = w.awaitedAt, source.End, now
	}
	if source.Reported && source.Key != Earliest && source.Key != Latest && (source.Key != before.Key || w.lead == Latest) {
		lead := source.Key - now.UnixMilli()
		w.lead = min(w.lead, lead)
		if lead-w.lead > wait.Milliseconds() {
			w.lead, w.replayUntil = lead, now.Add(wait)
		}
	}
}

func (w *watched) backlogged() bool { return w.Reported && w.Behind && !w.drained() }

// passed returns a key below which the source is expected to forward nothing more.
func (w *watched) passed() int64 {
	switch {
	case w.backlogged():
		return w.Frontier
	case w.Reported && w.fresh:
		return w.Key
	}
	return Earliest
}

// confirmed returns the committed offset, or -1 if another tool may have set it.
func (w *watched) confirmed() int64 {
	if !w.Reported {
		return -1
	}
	return w.Committed
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
