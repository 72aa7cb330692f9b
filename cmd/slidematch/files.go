package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/progress"
	"github.com/slidematch/slidematch/internal/input/edgefile"
)

const edgesFile = "FILE, a file of edges such as a CSV with the columns u,v,w"

// needsFiles accepts one argument for each description, and names the first that is missing.
func needsFiles(descriptions ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(descriptions):
			return fmt.Errorf("%s needs %s, or - for standard input\nUsage: %s", cmd.Name(), descriptions[len(args)], cmd.UseLine())
		case len(args) > len(descriptions):
			return fmt.Errorf("%q is one argument too many\nUsage: %s", args[len(descriptions)], cmd.UseLine())
		}
		return nil
	}
}

func fileOptions(cmd *cobra.Command, removal config.Removal) edgefile.Options {
	return edgefile.Options{Stdin: cmd.InOrStdin(), Notes: cmd.ErrOrStderr(), Progress: progress.New(cmd.ErrOrStderr(), "", 0), Removal: removal}
}
