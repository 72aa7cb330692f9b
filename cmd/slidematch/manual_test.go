package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

func readPage(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestWorkedExamplesGiveWhatTheManualSays(t *testing.T) {
	shell := testtool.Path(t, "sh")
	page := readPage(t, "../../docs/beyond-matching.md")
	t.Chdir(t.TempDir())
	redirected := regexp.MustCompile(`^slidematch (.*) > (\S+) +# (\S+)`)
	checked := 0
	for line := range strings.Lines(page) {
		switch found := redirected.FindStringSubmatch(line); {
		case strings.HasPrefix(line, "printf "):
			if output, err := exec.Command(shell, "-c", line).CombinedOutput(); err != nil {
				t.Fatalf("%s: %v: %s", line, err, output)
			}
		case found != nil:
			printed := slidematch(t, "", found[1]).ok(t)
			if err := os.WriteFile(found[2], []byte(printed), 0o600); err != nil || !strings.Contains(printed, found[3]+",") {
				t.Errorf("%s printed %s (%v)", line, printed, err)
			}
			checked++
		case strings.HasPrefix(line, "slidematch "):
			slidematch(t, "", strings.TrimPrefix(line, "slidematch ")).ok(t)
		}
	}
	if checked != 3 {
		t.Errorf("found %d examples, want 3", checked)
	}
}

func TestTheManualNamesOnlyRealFlagsAndPages(t *testing.T) {
	flags := map[string]bool{"help": true}
	for _, cmd := range newRoot().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) { flags[f.Name] = true })
	}
	pages, _ := filepath.Glob("../../docs/*.md")
	quotedFlag, link := regexp.MustCompile("`--([a-z-]+)"), regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	codeBlock := regexp.MustCompile("(?s)```.*?```") // a generic call looks like a link
	for _, page := range append(pages, "../../README.md") {
		text := readPage(t, page)
		for _, found := range quotedFlag.FindAllStringSubmatch(text, -1) {
			if !flags[found[1]] {
				t.Errorf("%s names --%s", page, found[1])
			}
		}
		for _, found := range link.FindAllStringSubmatch(codeBlock.ReplaceAllString(text, ""), -1) {
			target := text
			if found[1] != "" {
				target = readPage(t, filepath.Join(filepath.Dir(page), found[1]))
			}
			heading := regexp.MustCompile("(?im)^#+ `?" + strings.ReplaceAll(found[2], "-", "[ -]") + "`?$")
			if found[2] != "" && !heading.MatchString(target) {
				t.Errorf("%s links to %s#%s", page, found[1], found[2])
			}
		}
	}
}
