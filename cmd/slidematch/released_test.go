package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/slidematch/slidematch/event"
)

var pin = flag.String("pin", "", "pin the present surface as that of this release, such as its commit")

// surface lists facts that programs may rely on, one to a line. A release may add facts, and never lose one.
type surface []string

func (s *surface) add(format string, args ...any) { *s = append(*s, fmt.Sprintf(format, args...)) }

func TestEveryReleasedNameKeepsItsType(t *testing.T) {
	var present surface
	present.addCommands()
	present.addSchema(t, "edge", event.EdgeSchema)
	present.addSchema(t, "ticket", event.TicketSchema)
	present.addSchema(t, "snapshot", event.SnapshotSchema)
	present.addGoNames(t)
	present.addServed(t)
	slices.Sort(present)
	present = slices.Compact(present)
	if *pin != "" {
		if err := os.WriteFile("testdata/released/"+*pin+".txt", []byte(strings.Join(present, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}

	releases, _ := filepath.Glob("testdata/released/*.txt")
	if len(releases) == 0 {
		t.Fatal("no release is pinned")
	}
	for _, path := range releases {
		for fact := range strings.SplitSeq(strings.TrimSpace(readPage(t, path)), "\n") {
			if !present.has(fact) {
				t.Errorf("%s has this, and it is gone or has changed: %s", path, fact)
			}
		}
	}
}

// hopLimit is a default that may rise, since a higher one only refuses less.
const hopLimit = `setting --max-hops SLIDEMATCH_MAX_HOPS default "%d"`

// has needs the facts sorted.
func (s *surface) has(fact string) bool {
	var released, present int64
	if _, err := fmt.Sscanf(fact, hopLimit, &released); err == nil {
		return slices.ContainsFunc(*s, func(other string) bool {
			_, err := fmt.Sscanf(other, hopLimit, &present)
			return err == nil && present >= released
		})
	}
	_, found := slices.BinarySearch(*s, fact)
	return found
}

func (s *surface) addCommands() {
	for _, cmd := range newRoot().Commands() {
		s.add("command %s", cmd.Use)
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			setting := f.Value.(*settingFlag).setting
			s.add("flag %s --%s %s", cmd.Name(), f.Name, f.Value.Type())
			s.add("setting --%s %s default %q", f.Name, setting.Variable, setting.Default)
			if list, fixed := strings.CutPrefix(setting.Allowed, "one of "); fixed {
				for value := range strings.SplitSeq(list, ", ") {
					s.add("setting --%s takes %s", f.Name, value)
				}
			}
		})
	}
}

// schema is the part of a JSON Schema that gives fields their types.
type schema struct {
	Type       any
	Ref        string `json:"$ref"`
	Items      *schema
	Properties map[string]*schema
	Defs       map[string]*schema `json:"$defs"`
}

func (s *surface) addSchema(t *testing.T, name, text string) {
	var root schema
	if err := json.Unmarshal([]byte(text), &root); err != nil {
		t.Fatal(err)
	}
	var walk func(path string, node *schema)
	walk = func(path string, node *schema) {
		if node.Ref != "" {
			node = root.Defs[filepath.Base(node.Ref)]
		}
		s.add("schema %s %v", path, node.Type)
		if node.Items != nil {
			walk(path+"[]", node.Items)
		}
		for field, child := range node.Properties {
			walk(path+"."+field, child)
		}
	}
	walk(name, &root)
}
