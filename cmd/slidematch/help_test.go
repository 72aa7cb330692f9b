package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/pflag"
)

func TestHelpListsEveryFlagInShortSectionsThatFitEightyColumns(t *testing.T) {
	helps := []string{slidematch(t, "", "--help").ok(t)}
	for _, cmd := range newRoot().Commands() {
		help := slidematch(t, "", cmd.Name()+" --help").ok(t)
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !strings.Contains(help, "\n  --"+f.Name+" ") && !strings.Contains(help, "\n  --"+f.Name+"\n") {
				t.Errorf("the help of %s lacks --%s", cmd.Name(), f.Name)
			}
		})
		helps = append(helps, help)
	}
	for _, help := range helps {
		for block := range strings.SplitSeq(help, "\n\n") {
			if flags := strings.Count(block, "\n  --"); flags > 15 || flags > 0 && !regexp.MustCompile(`^[A-Z].*:\n`).MatchString(block) {
				t.Errorf("these %d flags need a heading, or several:\n%s", flags, block)
			}
		}
		for line := range strings.SplitSeq(help, "\n") {
			if utf8.RuneCountInString(line) > 80 {
				t.Errorf("too wide: %s", line)
			}
		}
	}
}

func TestTheShellCompletesFixedValues(t *testing.T) {
	for line, want := range map[string]string{
		"match --algorithm": "local-ratio", "match --file-format": "dimacs", "send --time-format": "excel", "verify --objective": "concave",
		"run --sasl-mechanism": "scram-sha-512", "watch --log-level": "debug", "reset --from": "committed",
	} {
		if offered := strings.Fields(slidematch(t, "", "__complete "+line, "").ok(t)); !slices.Contains(offered, want) {
			t.Errorf("%s offers %v, without %s", line, offered, want)
		}
	}
}
