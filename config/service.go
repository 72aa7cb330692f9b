package config

import (
	"cmp"
	"fmt"
	"log/slog"
	"math"
	"net"
	"time"
)

// Service holds the settings of the service.
type Service struct {
	Kafka
	Deployment
	Matching
	Records
	Operation
	Routing
}

// Check refuses settings that make no sense, alone or together.
func (s *Service) Check() error {
	return cmp.Or(s.Kafka.Check(), s.Deployment.Check(), s.Matching.Check(), s.Records.Check(), s.Operation.Check(), s.checkFixedWindowID(), s.checkIdling())
}

func (s *Service) checkIdling() error {
	x, err := s.Extent()
	switch after := s.IdleAdvanceAfter(); {
	case err != nil:
		return err
	case after < 0:
		return notAllowed("idle-advance", s.IdleAdvance, "0, or a duration in whole milliseconds such as 30s")
	case after > 0 && !x.Timed:
		return &Error{Flag: "idle-advance", Problem: onlyTimed}
	case s.Assign && s.IdleDrop > 0 && !x.Timed:
		return &Error{Flag: "idle-drop", Problem: "in a count window no hold ends while a window id is idle, so dropping it would free taken vertices; leave this out, or give --window a duration"}
	}
	return nil
}

// IdleAdvanceAfter returns IdleAdvance, or its default. It is negative for a value that Check refuses.
func (s *Service) IdleAdvanceAfter() time.Duration {
	var after int64
	if s.IdleAdvance != "" {
		after = parseMilliseconds(s.IdleAdvance)
	} else if x, err := s.Extent(); err == nil && x.Timed && s.Assign {
		after = x.Hop
	}
	return time.Duration(min(after, math.MaxInt64/int64(time.Millisecond))) * time.Millisecond
}

func (s *Service) checkFixedWindowID() error {
	switch {
	case s.FixedWindowID != "" && s.WindowIDField != "":
		return &Error{Flag: "fixed-window-id", Problem: "give either this or --window-id-field, not both"}
	case len(s.FixedWindowID) > s.MaxNameBytes:
		return &Error{Flag: "fixed-window-id", Problem: fmt.Sprintf("it has %d bytes, and --max-name-bytes is %d", len(s.FixedWindowID), s.MaxNameBytes)}
	}
	return nil
}

// Repartitions reports whether the input's keys are not its window ids, so that
// the service must key the records itself.
// That is so of serialised keys too: two spellings of one window id may lie on two partitions.
func (s *Service) Repartitions() bool {
	return s.WindowIDField != "" || s.FixedWindowID != "" || s.KeyFormat != "" && s.KeyFormat != KeyString && s.KeyFormat != KeyInteger
}

// Routing holds the settings for an input that is not keyed by window id.
type Routing struct {
	FixedWindowID string        `env:"FIXED_WINDOW_ID" section:"Window ids" help:"window id of every record, whatever its key"`
	MergeWait     time.Duration `env:"MERGE_WAIT" envDefault:"1s" min:"0s" max:"1h" help:"when records are re-keyed into time windows, how long an edge waits for earlier ones to reach other input partitions; a backlog is always waited for"`
}

// Deployment names a consumer group and its topics.
type Deployment struct {
	Group string `env:"GROUP" envDefault:"slidematch" section:"Kafka" help:"consumer group; its instances share the input's partitions"`
	Input
	Output
	StateTopic       string `env:"STATE_TOPIC" help:"compacted topic for saved state; <group>-state by default"`
	DeadLetterTopic  string `env:"DEAD_LETTER_TOPIC" help:"topic for rejected records; <group>-dead-letters by default"`
	RepartitionTopic string `env:"REPARTITION_TOPIC" help:"with --window-id-field, --fixed-window-id or serialised keys, the topic for re-keyed edges; <group>-repartition by default"`
}

// StateTopicName returns the state topic, given or derived from the group.
func (d *Deployment) StateTopicName() string { return cmp.Or(d.StateTopic, d.Group+"-state") }

// DeadLetterTopicName returns the dead-letter topic, given or derived from the group.
func (d *Deployment) DeadLetterTopicName() string {
	return cmp.Or(d.DeadLetterTopic, d.Group+"-dead-letters")
}

// RepartitionTopicName returns the repartition topic, given or derived from the group.
func (d *Deployment) RepartitionTopicName() string {
	return cmp.Or(d.RepartitionTopic, d.Group+"-repartition")
}

// Check refuses names that Kafka would, and one topic in two roles.
func (d *Deployment) Check() error {
	if d.Group == "" {
		return &Error{Flag: "group", Problem: "give the name of a consumer group"}
	}
	roles := map[string]string{}
	for _, topic := range [][2]string{
		{"input-topic", d.InputTopic},
		{"output-topic", d.OutputTopic},
		{"state-topic", d.StateTopicName()},
		{"dead-letter-topic", d.DeadLetterTopicName()},
		{"repartition-topic", d.RepartitionTopicName()},
	} {
		flag, name := topic[0], topic[1]
		if err := checkTopic(flag, name); err != nil {
			return err
		}
		if other, taken := roles[name]; taken {
			return &Error{Flag: flag, Problem: fmt.Sprintf("%q is already the --%s; give each role a topic of its own", name, other)}
		}
		roles[name] = flag
	}
	return nil
}

// Operation holds the settings that may change freely from one start to the next.
type Operation struct {
	IdleFlush    time.Duration `env:"IDLE_FLUSH" envDefault:"1s" min:"0s" section:"Window ids" help:"idle time after which a window id gets an early snapshot; 0 turns it off"`
	IdleAdvance  string        `env:"IDLE_ADVANCE" help:"idle time after which a window id's event time runs on at the pace of the machine's clock; 0 turns it off, which is the default, but for one hop under --assign"`
	IdleDrop     time.Duration `env:"IDLE_DROP" envDefault:"0s" min:"0s" help:"idle time after which a window id gets a last, empty snapshot and its state is deleted; 0 turns it off"`
	MaxWindowIDs int           `env:"MAX_WINDOW_IDS" envDefault:"1000000" min:"1" help:"maximum number of window ids on one instance; edges of further ones become dead letters"`
	MaxHeld      int           `env:"MAX_HELD" envDefault:"20000000" min:"1" help:"maximum number of edges or tickets, and taken vertices, that one window id holds; further ones become dead letters"`

	SkipLostInput bool          `env:"SKIP_LOST_INPUT" envDefault:"false" section:"Operation" help:"if retention deleted unread input, or the input was truncated, count the gap and continue instead of stopping"`
	MaxAhead      time.Duration `env:"MAX_AHEAD" envDefault:"1h" min:"0s" help:"how far past a record's own timestamp its window id's event time may jump; 0 turns the check off"`
	Revision      int           `env:"REVISION" envDefault:"0" min:"0" help:"number of these settings; raise it to roll out a change, and to carry the saved windows over to it"`

	CommitInterval     time.Duration `env:"COMMIT_INTERVAL" envDefault:"50ms" min:"0s" max:"1m" help:"time between a busy partition's commits; a longer one lowers the load on the brokers and delays snapshots"`
	SessionTimeout     time.Duration `env:"SESSION_TIMEOUT" envDefault:"10s" min:"100ms" max:"1h" help:"time without a heartbeat after which the group reassigns an instance's partitions"`
	TransactionTimeout time.Duration `env:"TRANSACTION_TIMEOUT" envDefault:"30s" min:"100ms" max:"1h" help:"time allowed for writing one transaction, not counting the time to compute it"`
	ReplicationFactor  int           `env:"REPLICATION_FACTOR" envDefault:"0" min:"0" max:"32767" help:"replication factor of the topics that the service creates; 0 uses the brokers' default"`

	HTTPAddr string `env:"HTTP_ADDR" envDefault:"127.0.0.1:9464" section:"Monitoring" help:"host:port of /metrics, /healthz and /readyz, or off"`
	Pprof    bool   `env:"PPROF" envDefault:"false" help:"also serve Go's profiles at /debug/pprof/"`
}

// ServesHTTP reports whether there is an address to listen on.
func (o *Operation) ServesHTTP() bool { return o.HTTPAddr != "" && o.HTTPAddr != "off" }

// Check refuses an address that cannot be listened on.
func (o *Operation) Check() error {
	if _, _, err := net.SplitHostPort(o.HTTPAddr); err != nil && o.ServesHTTP() {
		return &Error{Flag: "http-addr", Problem: fmt.Sprintf("%q is not an address; give host:port, such as 127.0.0.1:9464, or off", o.HTTPAddr)}
	}
	if o.Pprof && !o.ServesHTTP() {
		return &Error{Flag: "pprof", Problem: "profiles are served on --http-addr, which is off"}
	}
	return nil
}

// Reset holds the settings of a reset.
type Reset struct {
	Kafka
	Deployment
	From         string `env:"FROM" envDefault:"start" oneof:"start committed end" section:"Reset" help:"where to read the input from after the reset"`
	OnlyWindowID string `env:"ONLY_WINDOW_ID" help:"delete only this window id's state, and keep the other window ids and the offsets"`
	Yes          bool   `env:"YES" envDefault:"false" help:"perform the reset; without this, only print what would be done"`
}

// Check refuses settings that make no sense.
func (r *Reset) Check() error {
	if r.OnlyWindowID != "" && r.From != "start" && r.From != "" {
		return &Error{Flag: "from", Problem: "--only-window-id moves no offset; leave this out"}
	}
	return cmp.Or(r.Kafka.Check(), r.Deployment.Check())
}

// Logging shapes what goes to standard error.
type Logging struct {
	LogLevel  slog.Level `env:"LOG_LEVEL" envDefault:"info" allowed:"one of debug, info, warn, error" section:"Monitoring" help:"minimum level to log"`
	LogFormat string     `env:"LOG_FORMAT" envDefault:"text" oneof:"text json" help:"format of the log lines"`
}
