package match

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
)

type outcome struct {
	out, notes string
	err        error
}

// run takes flags such as "--window all --minimize", whose values have no " --".
func run(t *testing.T, path, flags string) outcome {
	t.Helper()
	given := map[string]string{}
	for _, flag := range strings.Split(" "+flags, " --")[1:] {
		name, value, hasValue := strings.Cut(strings.TrimSpace(flag), " ")
		if given[name] = value; !hasValue {
			given[name] = "true"
		}
	}
	var out, notes strings.Builder
	job := Job{Path: path, Out: &out, Notes: &notes, DefaultWindow: given["window"] == ""}
	for _, group := range []any{&job.Matching, &job.Key, &job.File, &job.Printing} {
		if err := config.Load(group, given, nil); err != nil {
			return outcome{err: err}
		}
	}
	err := Run(t.Context(), job)
	return outcome{out.String(), notes.String(), err}
}

func (o outcome) String() string { return fmt.Sprintf("%.300s%s%v", o.out, o.notes, o.err) }

func (o outcome) last(t *testing.T) (s event.Snapshot) {
	t.Helper()
	lines := strings.Split(strings.TrimSpace(o.out), "\n")
	if err := json.Unmarshal([]byte(lines[len(lines)-1]), &s); err != nil || o.err != nil {
		t.Fatalf("got %.1000v (%v)", o, err)
	}
	return s
}

func saved(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
