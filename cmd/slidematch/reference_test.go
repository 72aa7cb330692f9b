package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var update = flag.Bool("update", false, "write docs/settings.md anew")

const referenceHead = `# Settings

<!-- Generated from package config: go test ./cmd/slidematch -run Reference -update -->

Each setting is both a flag and an environment variable: ` + "`--input-topic` is `SLIDEMATCH_INPUT_TOPIC`" + `.
If both are set, the flag wins. An empty value means the default. An invalid setting ends the command with
status 2, and any other failure with status 1. [Operating](operating.md#changing-settings) lists the settings
that saved state depends on.

` + "`slidematch completion --help`" + ` shows how to have your shell complete commands, flags and their values.
`

// reference lists the settings by section, each with the commands that take it.
func reference() string {
	var headings []string
	rows, users := map[string][]string{}, map[string][]string{}
	root := newRoot()
	run, _, _ := root.Find([]string{"run"})
	// The service's settings lead.
	for _, cmd := range slices.Insert(slices.DeleteFunc(slices.Clone(root.Commands()), func(c *cobra.Command) bool { return c == run }), 0, run) {
		for _, s := range sectionsOf(cmd) {
			if rows[s.heading] == nil {
				headings = append(headings, s.heading)
			}
			s.flags.VisitAll(func(f *pflag.Flag) {
				row := referenceRow(f.Value.(*settingFlag))
				if users[row] == nil {
					rows[s.heading] = append(rows[s.heading], row)
				}
				users[row] = append(users[row], cmd.Name())
			})
		}
	}
	var page strings.Builder
	page.WriteString(referenceHead)
	for _, heading := range headings {
		fmt.Fprintf(&page, "\n## %s\n\n| flag | default | meaning | commands |\n|---|---|---|---|\n", heading)
		for _, row := range rows[heading] {
			fmt.Fprintf(&page, "%s %s |\n", row, strings.Join(users[row], ", "))
		}
	}
	return page.String()
}

func referenceRow(f *settingFlag) string {
	s, initial := f.setting, ""
	if s.Default != "" {
		initial = "`" + s.Default + "`"
	}
	meaning := strings.NewReplacer("<", `\<`, "|", `\|`).Replace(s.Help)
	if s.Allowed != "" && !s.Switch {
		meaning += " (" + s.Allowed + ")"
	}
	return fmt.Sprintf("| `--%s` | %s | %s |", s.Flag, initial, meaning)
}

func TestReferenceOfSettingsIsCurrent(t *testing.T) {
	const path = "../../docs/settings.md"
	if *update {
		if err := os.WriteFile(path, []byte(reference()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if written, err := os.ReadFile(path); err != nil || string(written) != reference() {
		t.Errorf("%s is out of date (%v); run this test with -update", path, err)
	}
}
