package view

import (
	"log/slog"
	"sync"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/window"
)

// service stands in for Kafka and the service: a board gets a real window's snapshots, and reads its checkpoint.
type service struct {
	t       *testing.T
	board   *Board
	plan    *window.Plan
	decoder *decode.Decoder

	mu     sync.Mutex
	window *window.Window
}

func newService(t *testing.T, flags map[string]string) *service {
	t.Helper()
	var settings config.Matching
	s := &service{t: t, board: NewBoard(roomy)}
	err := config.Load(&settings, flags, nil)
	if err == nil {
		s.plan, err = window.NewFilePlan(settings, nil)
	}
	if err == nil {
		records := config.Default[config.Records]()
		records.TimeFormat = "s"
		s.decoder, err = decode.New(records, decode.Options{Removal: settings.Removal, Tickets: s.plan.Tickets()})
	}
	if err != nil {
		t.Fatal(err)
	}
	s.window, s.board.states = s.plan.New("oslo"), newStates("state", slog.New(slog.DiscardHandler), s.find)
	return s
}

// send takes times in seconds.
func (s *service) send(records ...string) {
	s.t.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, record := range records {
		var in input.Edge
		if err := s.decoder.DecodeJSON([]byte(record), &in); err != nil {
			s.t.Fatalf("%s: %v", record, err)
		}
		if refusal := s.window.Add(&in, func(snapshot *event.Snapshot) { s.board.Add(snapshot) }); refusal != nil {
			s.t.Fatalf("%s: %v", record, refusal)
		}
	}
}

func (s *service) find(id string) (savedWindow, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	checkpoint := string(s.window.AppendCheckpoint(nil))
	return savedWindow{checkpoint, s.plan.Tickets() != nil, func() (*window.Window, error) {
		return s.plan.Load(id, []byte(checkpoint), window.Present)
	}}, nil
}
