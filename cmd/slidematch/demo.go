package main

import (
	"log/slog"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/demo"
)

func init() { commands = append(commands, newDemo) }

func newDemo() *cobra.Command {
	var options demo.Options
	return withSettings(&cobra.Command{
		Use:   "demo",
		Short: "See it work: a broker, a ride-hailing stream, the service and a web page, in one process",
		Long: "Run an embedded broker, a generated ride-hailing stream over several cities, the service and\n" +
			"the web page in one process. It listens on loopback, on free ports if the usual ones are taken,\n" +
			"and writes no file.",
		Example: "  slidematch demo\n  slidematch demo --edges 20000",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			options.Out = cmd.OutOrStdout()
			file, isFile := options.Out.(*os.File)
			kind := os.Getenv("TERM")
			options.Terminal = isFile && term.IsTerminal(int(file.Fd())) && kind != "" && kind != "dumb"
			options.Log = newLogger(cmd, config.Logging{LogLevel: slog.LevelWarn})
			return demo.Run(cmd.Context(), options)
		},
	}, &options.Demo, &options.View)
}
