package view

import (
	"context"
	"log/slog"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/inspect"
	"github.com/slidematch/slidematch/internal/window"
)

const (
	// A window id is read again after a rest of restRatio times as long as the last reading took, and at least leastRest.
	restRatio            = 3
	leastRest, errorRest = 400 * time.Millisecond, 5 * time.Second
	// A page waits so long for a newer reading, if the last one is recent.
	briefWait, recent = 300 * time.Millisecond, 5 * time.Second
	mostFollowed      = 4
	// edgesFor is how long the service is believed to match edges, which have nothing to draw.
	edgesFor = 10 * time.Minute
)

// savedWindow is a window id's state, before it is restored.
type savedWindow struct {
	// version is comparable, and changes with the state.
	version any
	tickets bool
	restore func() (*window.Window, error)
}

// reading is a window id's state at one moment, or why there is none. It never changes once made.
type reading struct {
	serial  int64
	version any
	inquiry *window.Inquiry
	pool    *sampledPool
	// example explains a ticket that waits. Its name is shared with the window id's other readings.
	example     func() ([]story, *focus)
	exampleName *atomic.Value
	problem     string
}

// states restores the window ids that pages ask about, one at a time and no more often than it can afford.
type states struct {
	topic string
	log   *slog.Logger
	// reading guards find.
	reading sync.Mutex
	find    func(id string) (savedWindow, error)

	mu       sync.Mutex
	followed map[string]*followed
	serial   int64
	// edgesAt is when the state was last seen to be of edges.
	edgesAt time.Time
	warned  bool
}

type followed struct {
	latest    *reading
	used, due time.Time
	// done is nil unless a reading is under way.
	done chan struct{}
}

// ReadState lets the page explain names and draw tickets, from a state topic, until ctx ends. Call it before [Serve].
func (b *Board) ReadState(ctx context.Context, kafka config.Kafka, topic string, log *slog.Logger) error {
	reader, err := inspect.NewReader(kafka, topic)
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, reader.Close)
	b.states = newStates(topic, log, func(id string) (savedWindow, error) {
		saved, err := reader.Find(ctx, id)
		if err != nil {
			return savedWindow{}, err
		}
		return savedWindow{saved.Changed, saved.HasTickets(), func() (*window.Window, error) { return saved.Restore(nil) }}, nil
	})
	return nil
}

func newStates(topic string, log *slog.Logger, find func(id string) (savedWindow, error)) *states {
	return &states{topic: topic, log: log, find: find, followed: map[string]*followed{}}
}

// wish says how much a page needs of a window id's state.
type wish uint8

const (
	// toDraw spares a window of edges its restore.
	toDraw wish = iota
	toExplain
	// toPause is for the reading that a page has on its screen, if there is one.
	toPause
)

// get takes nil states too.
func (s *states) get(id string, w wish) *reading {
	if s == nil {
		return &reading{problem: "the viewer was given no state topic"}
	}
	s.mu.Lock()
	if w == toDraw && time.Since(s.edgesAt) < edgesFor {
		s.mu.Unlock()
		return &reading{}
	}
	f := s.follow(id)
	usable := f.latest != nil && (w == toDraw || f.latest.inquiry != nil || f.latest.problem != "")
	current := usable && time.Since(f.used) < recent
	if f.done == nil && (!usable || time.Now().After(f.due) && (w != toPause || !current)) {
		f.done = make(chan struct{})
		go s.refresh(id, f, f.latest, w)
	}
	done := f.done
	f.used = time.Now()
	s.mu.Unlock()

	switch {
	case done == nil || current && w == toPause:
	case current:
		select {
		case <-done:
		case <-time.After(briefWait):
		}
	default:
		<-done
	}
	s.mu.Lock()
	latest := f.latest
	f.used = time.Now()
	s.mu.Unlock()
	if w != toDraw && latest.inquiry == nil && latest.problem == "" { // it has waited for a reading that was only to draw
		return s.get(id, w)
	}
	return latest
}

// follow makes room by forgetting the window id that was asked about longest ago.
func (s *states) follow(id string) *followed {
	maps.DeleteFunc(s.followed, func(_ string, f *followed) bool { return time.Since(f.used) > watchedFor && f.done == nil })
	if s.followed[id] != nil {
		return s.followed[id]
	}
	if len(s.followed) >= mostFollowed {
		stalest, used := "", time.Now()
		for other, f := range s.followed {
			if !f.used.After(used) {
				stalest, used = other, f.used
			}
		}
		delete(s.followed, stalest)
	}
	s.followed[id] = new(followed)
	return s.followed[id]
}

func (s *states) refresh(id string, f *followed, before *reading, w wish) {
	s.reading.Lock()
	began := time.Now()
	next, err := s.read(id, before, w)
	rest := max(leastRest, restRatio*time.Since(began))
	s.reading.Unlock()

	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil {
		next, rest = &reading{problem: err.Error()}, max(rest, errorRest)
		if !s.warned {
			s.log.Warn("the page cannot explain names or draw tickets", "error", err)
		}
	}
	if next != before {
		s.serial++
		next.serial = s.serial
	}
	if err == nil && next.inquiry == nil {
		s.edgesAt = time.Now()
	}
	s.warned = err != nil
	close(f.done)
	f.latest, f.due, f.done = next, time.Now().Add(rest), nil
}

func (s *states) read(id string, before *reading, w wish) (*reading, error) {
	saved, err := s.find(id)
	switch {
	case err != nil:
		return nil, err
	case w == toDraw && !saved.tickets:
		return &reading{}, nil
	case before != nil && before.inquiry != nil && before.version == saved.version:
		return before, nil
	}
	restored, err := saved.restore()
	if err != nil {
		return nil, err
	}
	inquiry := restored.Inquire()
	r := &reading{version: saved.version, inquiry: inquiry, pool: samplePool(inquiry.Pool()), exampleName: new(atomic.Value)}
	if before != nil && before.exampleName != nil {
		r.exampleName = before.exampleName
	}
	r.example = sync.OnceValues(r.tellExample)
	return r, nil
}
