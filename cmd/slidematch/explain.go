package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/explain"
)

func newExplain() *cobra.Command {
	var job explain.Job
	return withSettings(&cobra.Command{
		Use:   "explain NAME [FILE]",
		Short: "Say where a vertex or a ticket is, and why",
		Long: `Say where a vertex or a ticket is, and why its best other pairs are not made:
in sentences on a terminal, and as one JSON object otherwise. Without FILE it
reads the service's state topic, which has the service's settings. It writes
nothing, and joins no consumer group. With FILE it takes the flags of match.`,
		Example: `  slidematch explain rider-7 --window-id nyc
  slidematch explain ann examples/offers.csv --window all`,
		Args: func(cmd *cobra.Command, args []string) error {
			switch {
			case len(args) == 0:
				return fmt.Errorf("explain needs NAME, a vertex or a ticket's id\nUsage: %s", cmd.UseLine())
			case len(args) > 2:
				return fmt.Errorf("%q is one argument too many\nUsage: %s", args[2], cmd.UseLine())
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			job.Name, job.Stdin, job.Out, job.Notes = args[0], cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
			file, isFile := job.Out.(*os.File)
			job.Terminal = isFile && term.IsTerminal(int(file.Fd()))
			if len(args) > 1 {
				job.Path = args[1]
			} else {
				warnOfFileFlags(cmd, &job.Matching, &job.File)
			}
			job.DefaultWindow = ifGiven(cmd, "window", job.Matching.Window) == ""
			return explain.Run(cmd.Context(), job)
		},
	}, &job.Question, &job.State, &job.Kafka, &job.Matching, &job.File)
}

// warnOfFileFlags is silent about variables, which may be there for the service.
func warnOfFileFlags(cmd *cobra.Command, groups ...any) {
	for _, group := range groups {
		for _, s := range config.Describe(group) {
			if cmd.Flag(s.Flag).Changed && s.Flag != "capacities" {
				fmt.Fprintf(cmd.ErrOrStderr(), "warning: --%s has no effect without a file; the state has the service's settings\n", s.Flag)
			}
		}
	}
}
