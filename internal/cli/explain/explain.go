// Package explain says where one vertex is and why, from a service's state topic or from a file.
package explain

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/inspect"
	"github.com/slidematch/slidematch/internal/cli/display"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/kafka/connect"
	"github.com/slidematch/slidematch/internal/window"
)

// Job is one name to explain.
type Job struct {
	Name     string
	Question config.Question

	// Path is empty for the state topic, and "-" for Stdin.
	Path     string
	Matching config.Matching
	File     config.File
	// DefaultWindow is set if the user gave no window.
	DefaultWindow bool
	Kafka         config.Kafka
	State         config.SavedState

	Stdin io.Reader
	// Out gets sentences if it is a Terminal, and one JSON object otherwise.
	Out      io.Writer
	Terminal bool
	// Notes gets warnings, bad rows and progress.
	Notes io.Writer
}

// Run prints the explanation. A name that is not known is an answer, and no error.
func Run(ctx context.Context, job Job) error {
	capacities, err := edgefile.ReadCapacities(ctx, job.Matching.CapacitiesFile, job.Notes)
	if err != nil {
		return err
	}
	read := job.readState
	if job.Path != "" {
		read = job.readFile
	}
	inquiry, err := read(ctx, capacities)
	if err != nil {
		return err
	}
	x := job.choose(inquiry)
	if job.Terminal {
		for _, line := range lines(Tell(&x)) {
			if _, err := fmt.Fprintln(job.Out, display.Text(line)); err != nil {
				return err
			}
		}
		return nil
	}
	encoder := json.NewEncoder(job.Out)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(x)
}

func (job *Job) readState(ctx context.Context, capacities []input.Capacity) (*window.Inquiry, error) {
	if job.Question.At != "" {
		return nil, &config.Error{Flag: "at", Problem: "the state topic holds only the present; leave this out, or give a file of the records"}
	}
	if err := connect.Ping(ctx, job.Kafka); err != nil {
		return nil, err
	}
	reader, err := inspect.NewReader(job.Kafka, job.State.Topic())
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	saved, err := reader.Find(ctx, job.Question.WindowID)
	if err != nil {
		return nil, err
	}
	w, err := saved.Restore(capacities)
	if err != nil {
		return nil, err
	}
	return w.Inquire(), nil
}

// choose picks the side that was asked for.
func (job *Job) choose(inquiry *window.Inquiry) window.Explanation {
	found, side := inquiry.Explain(job.Name), job.Question.Side
	if side == "" && len(found) > 1 {
		fmt.Fprintf(job.Notes, "warning: %s is on both sides, and this is its u side; give --side v for the other\n", input.Quote(job.Name))
	}
	if i := slices.IndexFunc(found, func(x window.Explanation) bool { return side == "" || x.Side == "" || x.Side == side }); i >= 0 {
		return found[i]
	}
	x := inquiry.Unknown(job.Name)
	x.Side = side
	return x
}

// lines lays a story out for a terminal.
func lines(s Story) []string {
	all := append([]string{s.Headline}, s.Facts...)
	if len(s.Reasons) > 0 {
		all = append(all, "", "Its best other pairs:")
	}
	for _, r := range s.Reasons {
		all = append(all, fmt.Sprintf("  %s (%s)", r.Vertex, r.Worth), "      "+r.Text)
	}
	return append(all, "", s.AsOf)
}
