package main

import (
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/slidematch/slidematch/internal/cli/demo"
)

func newDemo() *cobra.Command {
	var options demo.Options
	return withSettings(&cobra.Command{
		Use:   "demo",
		Short: "Run a broker, a sample stream, the service and a web page",
		Long: `Run an embedded broker, a generated ride-hailing stream for several cities, the
service and the web page in one process. It listens on loopback, uses free ports
if the usual ones are taken, and writes no files. With --assign the drivers and
riders send tickets, which --edges and --rate then count.`,
		Example: "  slidematch demo\n  slidematch demo --assign\n  slidematch demo --edges 20000",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			options.Out = cmd.OutOrStdout()
			file, isFile := options.Out.(*os.File)
			kind := os.Getenv("TERM")
			options.Terminal = isFile && term.IsTerminal(int(file.Fd())) && kind != "" && kind != "dumb"
			options.Warnings = cmd.ErrOrStderr()
			return demo.Run(cmd.Context(), options)
		},
	}, &options.Demo, &options.View)
}
