package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"
)

const onFiles = "On files"

var errSignal = errors.New("stopped by a signal")

// patience is how long a command gets for a clean end. A long solve or a
// blocked write hears no signal, and every command is safe to kill.
func patience(cmd *cobra.Command) time.Duration {
	switch {
	case cmd.GroupID == onFiles:
		return 500 * time.Millisecond
	case cmd.Name() == "run": // it commits, and leaves its group
		return 20 * time.Second
	}
	return 5 * time.Second
}

func exitAfter(patience time.Duration) {
	time.Sleep(patience)
	time.AfterFunc(time.Second, func() { os.Exit(exitFailed) }) // standard error may be blocked too
	fmt.Fprintln(os.Stderr, "slidematch:", errSignal)
	os.Exit(exitFailed)
}
