// Package compare runs algorithms on a file of edges, or ways of booking on a file of tickets, and tabulates how they did.
package compare

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/churn"
	"github.com/slidematch/slidematch/internal/cli/progress"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// reference is the algorithm whose weights are the optimum.
const reference = "exact"

// Job is one comparison.
type Job struct {
	// Path is "-" for Stdin.
	Path string
	// Algorithms is empty for all of them. It stands in for Matching.Algorithm.
	Algorithms []string
	config.Compare
	Matching config.Matching
	File     config.File
	// DefaultWindow is set if the user gave no window.
	DefaultWindow bool

	Stdin io.Reader
	// Out gets the table, and Notes the bad rows and the progress.
	Out, Notes io.Writer
}

// Run prints the table. An algorithm that cannot take the problem gets a row that says so.
func Run(ctx context.Context, job Job) error {
	capacities, err := edgefile.ReadCapacities(ctx, job.Matching.CapacitiesFile, job.Notes)
	if err != nil {
		return err
	}
	if job.Matching.Rule != "" {
		return job.compareTickets(ctx, capacities)
	}
	// A wrong setting must not wait for a long file, which may yet turn out to be bipartite.
	if _, err := job.plan(capacities); err != nil {
		return err
	}
	edges, err := job.load(ctx, capacities)
	if err != nil {
		return err
	}
	trials, err := job.plan(capacities)
	if err != nil {
		return err
	}
	bar := progress.New(job.Notes, "", int64(len(trials)*len(edges.rows)))
	defer bar.Close()
	for i, t := range trials {
		bar.Label(t.name)
		t.run(ctx, edges, job.TimeLimit, func(done int) { bar.Set(int64(i*len(edges.rows) + done)) })
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	bar.Close()
	if !slices.ContainsFunc(trials, (*trial).finished) {
		return fmt.Errorf("no algorithm gave a result; the first, %s: %s", trials[0].name, trials[0].excuse)
	}
	return printTable(job.Out, trials, len(edges.rows), &job.Matching)
}

// plan fails only for a setting that is wrong whatever the algorithm.
func (job *Job) plan(capacities []input.Capacity) ([]*trial, error) {
	if job.Plot != "" {
		return nil, &config.Error{Flag: "plot", Problem: "it draws quality against the wait of tickets; add --rule and --assign"}
	}
	if job.Matching.Assign {
		return nil, &config.Error{Flag: "assign", Problem: "algorithms are compared on the same windows, and each one's assignments would change its next; leave this out"}
	}
	names := slices.Clone(job.Algorithms)
	if len(names) == 0 {
		names = catalog.AllNames()
	} else if !slices.Contains(names, reference) {
		names = append(names, reference)
	}
	var trials []*trial
	if job.Matching.SwitchCost > 0 { // the optimum of the plain weights is the yardstick
		plain := *job
		plain.Algorithms, plain.Matching.SwitchCost = []string{reference}, 0
		var err error
		if trials, err = plain.plan(capacities); err != nil {
			return nil, err
		}
		trials[0].name += ", no cost"
	}
	for _, name := range names {
		settings := job.Matching
		settings.Algorithm, settings.Changes, settings.Prices = name, false, false
		algorithm, known := catalog.Find(name)
		if known && !algorithm.Objectives {
			settings.Objective = ""
		}
		t := &trial{name: algorithm.Name, algorithm: algorithm, meters: map[string]*churn.Meter{}, sided: settings.Bipartite}
		var err error
		if t.plan, err = window.NewFilePlan(settings, capacities); err != nil {
			t.excuse = job.excuse(algorithm)
			if !known || t.finished() {
				return nil, err
			}
		}
		trials = append(trials, t)
	}
	return trials, nil
}

// excuse names what the job asks for that an algorithm lacks, if anything.
func (job *Job) excuse(a catalog.Algorithm) string {
	switch m := &job.Matching; {
	case !a.Capacities && (max(m.Capacity, m.CapacityU, m.CapacityV) > 1 || m.CapacitiesFile != ""):
		return "does not support capacities"
	case !a.Goals && m.Minimize:
		return "does not support --minimize"
	case !a.Goals && m.MostPairs:
		return "does not support --most-pairs"
	case !a.Editable && m.Removes():
		return "does not support --removals"
	case !a.Editable && m.SwitchCost > 0:
		return "does not support --switch-cost"
	case !a.Editable && m.Late == "keep":
		return "does not support --late keep"
	}
	return ""
}

func (job *Job) load(ctx context.Context, capacities []input.Capacity) (_ *edges, err error) {
	settings := job.Matching
	// This algorithm takes every kind of edge that the settings allow, so its gates refuse only what all would.
	settings.Algorithm, settings.Prices = "submodular", false
	if settings.HasGoal() || settings.Removes() || settings.Late == "keep" || settings.SwitchCost > 0 {
		settings.Algorithm, settings.Objective = reference, ""
	}
	plan, err := window.NewFilePlan(settings, capacities)
	if err != nil {
		return nil, err
	}
	options := edgefile.Options{Stdin: job.Stdin, Notes: job.Notes, Progress: progress.New(job.Notes, "", 0)}
	file, err := edgefile.Open(ctx, job.Path, job.File, options.For(settings, capacities))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	job.Matching = file.Adapt(job.Matching, job.DefaultWindow)
	return readEdges(file, plan, settings.Removes())
}
