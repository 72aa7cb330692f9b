package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/progress"
	"github.com/slidematch/slidematch/internal/cli/verify"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/rule"
)

func newVerify() *cobra.Command {
	var (
		depth    config.Verify
		matching config.Matching
		key      config.Key
		file     config.File
	)
	cmd := withSettings(&cobra.Command{
		Use:   "verify FILE SNAPSHOTS",
		Short: "Check snapshots against the edges or tickets that they came from",
		Long: `Check that each snapshot is a matching of its window, that its weight adds up,
and that its bound and guarantee hold, or that it meets its goal. A snapshot
with prices is checked by those, with no solving. FILE has the edges or, with
--rule, the tickets. SNAPSHOTS has the JSON Lines that match or watch printed.
Either may be - for standard input.

Give the flags that the snapshots were made with. Window, hop, algorithm, goal
and window id are taken from the snapshots if they are left out.`,
		Example: `  slidematch match examples/offers.csv | slidematch verify examples/offers.csv -
  slidematch verify trips.csv snapshots.jsonl --bipartite --capacity-u 3`,
		Args: cobra.MatchAll(needsFiles(edgesFile, "SNAPSHOTS, the JSON Lines that match or watch printed"), func(_ *cobra.Command, args []string) error {
			if args[0] == "-" && args[1] == "-" {
				return errors.New("only one of FILE and SNAPSHOTS can be standard input")
			}
			return nil
		}),
		RunE: func(cmd *cobra.Command, args []string) error {
			matching.Window, matching.Algorithm = ifGiven(cmd, "window", matching.Window), ifGiven(cmd, "algorithm", matching.Algorithm)
			options := verify.Options{Matching: matching, WindowID: ifGiven(cmd, "window-id", key.WindowID), Exact: depth.Exact}
			return verifyFiles(cmd, args[0], args[1], file, options)
		},
	}, &depth, &matching, &key, &file)
	hideDefaults(cmd, "window", "algorithm", "window-id")
	return cmd
}

func verifyFiles(cmd *cobra.Command, edgesPath, snapshotsPath string, file config.File, options verify.Options) (err error) {
	snapshots := io.NopCloser(cmd.InOrStdin())
	if snapshotsPath != "-" {
		if snapshots, err = os.Open(snapshotsPath); err != nil {
			return err
		}
	}
	defer func() { err = errors.Join(err, snapshots.Close()) }()
	if options.Capacities, err = edgefile.ReadCapacities(cmd.Context(), options.CapacitiesFile, cmd.ErrOrStderr()); err != nil {
		return err
	}
	// The snapshots may have yet to show the window, and a time window allows every rule.
	compiled, err := rule.Compile(options.Tickets, true)
	if err != nil {
		return err
	}
	implied := options.WithImplied()
	reading := fileOptions(cmd, implied.Removal)
	reading.Bipartite, reading.Tickets = implied.Bipartite, compiled.Form()
	edges, err := edgefile.Open(cmd.Context(), edgesPath, file, reading)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, edges.Close()) }()
	options.Bipartite = edges.Bipartite()
	bar := progress.New(cmd.ErrOrStderr(), "", 0)
	options.Progress = func(checked int) {
		bar.Label(fmt.Sprintf("%d snapshots checked", checked))
		bar.Set(int64(checked))
	}
	report, err := verify.Run(cmd.Context(), edges, snapshots, options)
	bar.Close()
	if err != nil {
		return err
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), report)
	return err
}
