package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// Help is wrapped to the terminal within these limits, and to the narrowest elsewhere.
const narrowestHelp, widestHelp = 80, 110

// section is the flags under one heading.
type section struct {
	heading string
	flags   *pflag.FlagSet
}

// sectionsOf groups a command's settings, in the order in which their headings first come.
func sectionsOf(cmd *cobra.Command) (sections []section) {
	byHeading := map[string]*pflag.FlagSet{}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		value, isSetting := flag.Value.(*settingFlag)
		if !isSetting {
			return
		}
		heading := value.setting.Section
		if byHeading[heading] == nil {
			byHeading[heading] = pflag.NewFlagSet(heading, pflag.ContinueOnError)
			byHeading[heading].SortFlags = false
			sections = append(sections, section{heading, byHeading[heading]})
		}
		byHeading[heading].AddFlag(flag)
	})
	// Few users need these, so they go last.
	rare := func(s section) int {
		return slices.Index([]string{"TLS and SASL", "Schema registry", "Algorithm tuning", "Limits"}, s.heading)
	}
	slices.SortStableFunc(sections, func(a, b section) int { return rare(a) - rare(b) })
	return sections
}

func printUsage(cmd *cobra.Command) error {
	columns := 0
	if file, ok := cmd.OutOrStdout().(*os.File); ok {
		columns, _, _ = term.GetSize(int(file.Fd()))
	}
	var text strings.Builder
	fmt.Fprintf(&text, "Usage:\n  %s\n", cmd.UseLine())
	if cmd.HasExample() {
		fmt.Fprintf(&text, "\nExamples:\n%s\n", cmd.Example)
	}
	for _, s := range sectionsOf(cmd) {
		// pflag leaves four columns for a short form, which no setting has.
		usages := "\n" + s.flags.FlagUsagesWrapped(min(max(columns, narrowestHelp), widestHelp)+4)
		fmt.Fprintf(&text, "\n%s:%s", s.heading, strings.ReplaceAll(usages, "\n    ", "\n"))
	}
	_, err := fmt.Fprint(cmd.OutOrStderr(), &text)
	return err
}

func usageOf(s config.Setting) string {
	if strings.HasPrefix(s.Allowed, "one of ") {
		return s.Help + "; " + s.Allowed
	}
	return s.Help
}

// completeValues has the shell offer a setting's choices, if it has any.
func completeValues(cmd *cobra.Command, s config.Setting) {
	choices := s.Choices
	if s.Flag == "algorithm" {
		choices = catalog.AllNames()
	}
	if len(choices) > 0 {
		// It fails only for a flag that is unknown or has a completion already.
		_ = cmd.RegisterFlagCompletionFunc(s.Flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
	}
}
