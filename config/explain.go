package config

import (
	"github.com/slidematch/slidematch/internal/input/times"
)

// SavedState names a group's state topic, for the commands that only read it.
type SavedState struct {
	Group      string `env:"GROUP" envDefault:"slidematch" section:"Kafka" help:"consumer group of the service whose state is read; it is not joined"`
	StateTopic string `env:"STATE_TOPIC" help:"the service's state topic; <group>-state by default"`
}

// Topic returns the state topic, given or derived from the group.
func (s *SavedState) Topic() string {
	return (&Deployment{Group: s.Group, StateTopic: s.StateTopic}).StateTopicName()
}

// Check refuses a name that Kafka would.
func (s *SavedState) Check() error { return checkTopic("state-topic", s.Topic()) }

// Question says what to explain, beside the name.
type Question struct {
	WindowID string `env:"WINDOW_ID" section:"Selection" help:"window id to look in; it may be left out if there is only one"`
	Side     string `env:"SIDE" oneof:"u v" help:"with --bipartite, the side that is meant, where a name is on both; u by default"`
	At       string `env:"AT" help:"with a file and a time window, explain as of this time, such as 2025-12-21T12:00:30Z; the end of the file by default"`
}

// Time returns At in milliseconds since the epoch. It is read by the file's --time-format, or else by its looks.
func (q *Question) Time(format string) (int64, error) {
	parser, _ := times.New(format) // the file's settings have been checked
	at, err := parser.Parse([]byte(q.At))
	if err != nil {
		at, err = times.Parser{}.Parse([]byte(q.At))
	}
	if err != nil {
		return 0, notAllowed("at", q.At, "a time such as 2025-12-21T12:00:30Z, or one as the file writes them")
	}
	return at, nil
}

// Check refuses a window id that no snapshot could carry.
func (q *Question) Check() error { return (&Key{WindowID: q.WindowID}).Check() }
