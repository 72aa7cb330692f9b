// Command slidematch keeps maximum-weight matchings of sliding windows of edges.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/slidematch/slidematch/config"
)

const (
	exitFailed     = 1
	exitWrongUsage = 2
)

func main() {
	paceCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean end; a second one is not caught.
	context.AfterFunc(ctx, stop)
	root := newRoot()
	if cmd, _, err := root.Find(os.Args[1:]); err == nil {
		wait := patience(cmd)
		context.AfterFunc(ctx, func() { exitAfter(wait) })
	}
	os.Exit(execute(ctx, root))
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "slidematch",
		Short: "Certified maximum-weight matchings of sliding windows, on Kafka",
		Long: `Maximum-weight matchings of sliding windows on Kafka, each with an upper bound
that proves how near the optimum it is.

Every flag is also an environment variable: --input-topic is
SLIDEMATCH_INPUT_TOPIC. If both are set, the flag wins.`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	addCommands(root, "Try it", newDemo(), newBroker(), newAlgorithms())
	addCommands(root, onFiles, newMatch(), newVerify(), newCompare())
	addCommands(root, "On Kafka", newRun(), newSend(), newWatch(), newView(), newExplain(), newReset())
	return root
}

func addCommands(root *cobra.Command, heading string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: heading, Title: heading + ":"})
	for _, cmd := range commands {
		cmd.GroupID = heading
		root.AddCommand(cmd)
	}
}

// execute runs a command line and returns its exit status.
func execute(ctx context.Context, root *cobra.Command) int {
	// Whatever cobra refuses before a command starts is wrong usage.
	started := false
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) && ctx.Err() != nil {
		err = errSignal
	}
	fmt.Fprintln(root.ErrOrStderr(), "slidematch:", err)
	if _, badSetting := errors.AsType[*config.Error](err); started && !badSetting {
		return exitFailed
	}
	fmt.Fprintf(root.ErrOrStderr(), "See '%s --help'.\n", cmd.CommandPath())
	return exitWrongUsage
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return info.Main.Version
	}
	return "unknown"
}
