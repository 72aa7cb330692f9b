package verify_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/verify"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/window"
)

// run is a stream of tickets, and what a window has published of it.
type run struct {
	t         *testing.T
	settings  config.Matching
	plan      *window.Plan
	window    *window.Window
	decoder   *decode.Decoder
	records   []string
	snapshots []event.Snapshot
}

// newRun takes flags as they are typed, but without quotes.
func newRun(t *testing.T, flags string) *run {
	t.Helper()
	given := map[string]string{}
	for _, flag := range strings.Split(" "+flags, " --")[1:] {
		name, value, found := strings.Cut(strings.TrimSpace(flag), " ")
		if !found {
			value = "true"
		}
		given[name] = value
	}
	r := &run{t: t}
	r.must(config.Load(&r.settings, given, nil))
	var err error
	r.plan, err = window.NewFilePlan(r.settings, nil)
	r.must(err)
	records := config.Records{Mapping: config.Mapping{TimeFormat: "ms"}, Limits: config.Default[config.Limits]()}
	r.decoder, err = decode.New(records, decode.Options{Removal: r.settings.WithImplied().Removal, Tickets: r.plan.Tickets()})
	r.must(err)
	r.window = r.plan.New("w")
	return r
}

func (r *run) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *run) publish(s *event.Snapshot) { r.snapshots = append(r.snapshots, *s) }

// askEarly stands among the records where early snapshots are made.
const askEarly = "early"

func (r *run) send(records ...string) {
	r.t.Helper()
	for _, record := range records {
		if record == askEarly {
			r.window.Early(r.publish)
			continue
		}
		var in input.Edge
		r.must(r.decoder.DecodeJSON([]byte(record), &in))
		r.records = append(r.records, record)
		_ = r.window.Add(&in, r.publish) // verify must refuse the same
	}
}

func (r *run) finish() { r.window.Finish(r.publish) }

func (r *run) published() (lines []byte) {
	for _, s := range r.snapshots {
		lines = append(s.AppendJSON(lines), '\n')
	}
	return lines
}

func (r *run) verify(exact bool) (*verify.Report, error) {
	reading := config.Default[config.File]()
	reading.TimeFormat = "ms"
	options := edgefile.Options{Stdin: strings.NewReader(strings.Join(r.records, "\n") + "\n"), Removal: r.settings.WithImplied().Removal, Tickets: r.plan.Tickets()}
	file, err := edgefile.Open(r.t.Context(), "-", reading, options)
	r.must(err)
	defer func() { r.must(file.Close()) }()
	return verify.Run(r.t.Context(), lenient{file}, bytes.NewReader(r.published()), verify.Options{Matching: r.settings, Exact: exact})
}

// lenient passes over late tickets, however many.
type lenient struct{ *edgefile.Reader }

func (lenient) Reject(*input.Refusal) error { return nil }
