package config

import (
	"fmt"
	"regexp"
)

// Input names the topic of edges.
type Input struct {
	InputTopic string `env:"INPUT_TOPIC" envDefault:"edges" section:"Kafka" help:"topic of edges, keyed by window id"`
}

// Check refuses a name that Kafka would.
func (i *Input) Check() error { return checkTopic("input-topic", i.InputTopic) }

// Output names the topic of snapshots.
type Output struct {
	OutputTopic string `env:"OUTPUT_TOPIC" envDefault:"matchings" section:"Kafka" help:"topic of snapshots, keyed by window id"`
}

// Check refuses a name that Kafka would.
func (o *Output) Check() error { return checkTopic("output-topic", o.OutputTopic) }

var topicName = regexp.MustCompile(`^[A-Za-z0-9._-]{1,249}$`)

func checkTopic(flag, name string) error {
	if topicName.MatchString(name) && name != "." && name != ".." {
		return nil
	}
	return &Error{Flag: flag, Problem: fmt.Sprintf(
		"%q is not a topic name; give 1 to 249 letters, digits, dots, dashes and underscores", name)}
}
