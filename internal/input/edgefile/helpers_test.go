package edgefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/testkit/inputtest"
)

var defaults = config.Default[config.File]()

func load(tb testing.TB, flags string) config.File {
	tb.Helper()
	if flags == "" {
		return defaults
	}
	var settings config.File
	if err := config.Load(&settings, inputtest.Flags(flags), nil); err != nil {
		tb.Fatal(err)
	}
	return settings
}

func write(tb testing.TB, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "edges")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func open(tb testing.TB, path, flags string, options Options) *Reader {
	tb.Helper()
	r, err := Open(tb.Context(), path, load(tb, flags), options)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if err := r.Close(); err != nil {
			tb.Error(err)
		}
	})
	return r
}

func drain(r *Reader) (edges []string, err error) {
	for e := new(input.Edge); ; edges = append(edges, inputtest.Format(e)) {
		if err := r.Next(e); errors.Is(err, io.EOF) {
			return edges, nil
		} else if err != nil {
			return edges, err
		}
	}
}

// reading is all that comes of a file.
type reading struct{ edges, notes, err string }

func readFrom(tb testing.TB, in io.Reader, flags string) reading {
	tb.Helper()
	return readWith(tb, in, flags, Options{Matches: true})
}

func readWith(tb testing.TB, in io.Reader, flags string, options Options) reading {
	tb.Helper()
	var notes strings.Builder
	var edges []string
	options.Stdin, options.Notes = in, &notes
	r, err := Open(tb.Context(), "-", load(tb, flags), options)
	if err == nil {
		edges, err = drain(r)
		err = errors.Join(err, r.Close())
	}
	result := reading{edges: strings.Join(edges, " "), notes: notes.String()}
	if err != nil {
		result.err = err.Error()
	}
	return result
}

// fileCase expects edges, and some words: in the error if edges is "error", else in the notes.
type fileCase struct{ name, flags, content, edges, says string }

const anError = "error"

func check(t *testing.T, cases []fileCase) {
	t.Helper()
	checkWith(t, Options{Matches: true}, cases)
}

func checkWith(t *testing.T, options Options, cases []fileCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got := readWith(t, strings.NewReader(c.content), c.flags, options)
			switch {
			case c.edges == anError:
				if got.err == "" || !strings.Contains(got.err, c.says) {
					t.Errorf("got %+v, want an error with %q", got, c.says)
				}
			case got.err != "" || got.edges != c.edges || !strings.Contains(got.notes, c.says):
				t.Errorf("got %.600v\nwant %q and the note %q", got, c.edges, c.says)
			case strings.Contains(got.notes, ": skipped: ") != strings.Contains(c.says, "skipped"):
				if !strings.Contains(c.says, "comment") && !strings.Contains(c.says, "delete") {
					t.Errorf("unexpected notes: %s", got.notes)
				}
			}
			if len(c.content) < 1000 {
				if slow := readWith(t, iotest.OneByteReader(strings.NewReader(c.content)), c.flags, options); slow.edges != got.edges {
					t.Errorf("read a byte at a time: got %+v, want %q", slow, got.edges)
				}
			}
		})
	}
}
