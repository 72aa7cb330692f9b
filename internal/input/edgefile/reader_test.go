package edgefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/testkit/inputtest"
)

func TestSortIsStableAcrossRuns(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	type edge struct {
		time int64
		text string
	}
	var file strings.Builder
	var edges []edge
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 3000 {
		time := 1766318400000 + random.Int64N(200)
		fmt.Fprintf(&file, `{"vertices":["a%d","b","c"],"w":%d.5,"ts":%d,"id":%d,"tags":["t"],"city":"x"}`+"\n", i, i, time, i)
		fmt.Fprintf(&file, `{"u":%d,"v":"b","ts":%d,"city":"y"}`+"\n", i, time)
		edges = append(edges, edge{time, fmt.Sprintf("a%d-b-c:%d.5@%d#%d/x[t]", i, i, time, i)}, edge{time, fmt.Sprintf("%d-b:1@%d/y", i, time)})
	}
	slices.SortStableFunc(edges, func(a, b edge) int { return cmp.Compare(a.time, b.time) })
	for _, runSize := range []int{0, 1000} {
		r := open(t, "-", "sort=true&window-id-field=city", Options{Stdin: strings.NewReader(file.String()), runSize: runSize})
		if spilled := len(r.sorter.runs) > 50; spilled != (runSize > 0) {
			t.Fatalf("%d runs of size %d", len(r.sorter.runs), runSize)
		}
		for pass := range 2 {
			got, err := drain(r)
			if err = errors.Join(err, r.Rewind()); err != nil || !slices.EqualFunc(got, edges, func(got string, want edge) bool { return got == want.text }) {
				t.Fatalf("pass %d with runs of size %d: %d edges, %v, not in stable order", pass, runSize, len(got), err)
			}
		}
	}
	check(t, []fileCase{
		{"a row without a time", "sort=true", "u,v,ts\na,b,9\nx,y,\nc,d,3\n", "c-d:1@3000 a-b:1@9000", "skipped 1 of 3 rows"},
		{"no times", "sort=true", "u,v\na,b\n", anError, "--time-field"},
	})
}

func TestRewindRepeatsEdgesButNotRemarks(t *testing.T) {
	file := gzipped("u,v,w\na,b,1.5\nbad\nc,d,2\n")
	for _, path := range []string{write(t, file), "-"} {
		var notes strings.Builder
		r := open(t, path, "", Options{Stdin: strings.NewReader(file), Notes: &notes, Rewindable: true})
		for range 3 {
			err := r.Rewind()
			if got, readErr := drain(r); err != nil || readErr != nil || strings.Join(got, " ") != two {
				t.Fatalf("%s: got %q, %v, %v", path, got, err, readErr)
			}
		}
		if lines := strings.Count(notes.String(), "\n"); lines != 3 {
			t.Errorf("want the columns, the bad row and the summary once; got %s", &notes)
		}
	}
	once := open(t, "-", "", Options{Stdin: strings.NewReader(file)})
	if _, err := drain(once); err != nil || once.Rewind() == nil {
		t.Errorf("a pipe was rewound, or failed: %v", err)
	}
}

func TestAFileThatChangesBetweenPassesIsAnError(t *testing.T) {
	path := write(t, "a,b,1\nc,d,2\n")
	r := open(t, path, "", Options{})
	_, err := drain(r)
	if err = errors.Join(err, os.Truncate(path, 6), r.Rewind()); err != nil {
		t.Fatal(err)
	}
	if _, err := drain(r); err == nil || !strings.Contains(err.Error(), "changed") {
		t.Errorf("got %v", err)
	}
}

func TestRejectNamesTheEdgesOwnLine(t *testing.T) {
	path, late := write(t, "u,v,ts\na,b,9\nc,d,3\n"), input.Refuse("late", "too late")
	var notes strings.Builder
	r, e := open(t, path, "sort=true", Options{Notes: &notes}), new(input.Edge)
	if err := errors.Join(r.Next(e), r.Reject(late)); err != nil {
		t.Fatal(err)
	}
	if _, err := drain(r); err != nil || !strings.Contains(notes.String(), "skipped 1 of 2 rows: 1 late (line 3)") {
		t.Errorf("got %v and %s", err, &notes)
	}
	strict := open(t, path, "strict=true", Options{})
	if err := errors.Join(strict.Next(e), strict.Reject(late)); err == nil || !strings.Contains(err.Error(), "line 2: too late") {
		t.Errorf("got %v", err)
	}
}

func TestALivePipeIsReadAsItComesAndCanBeCancelled(t *testing.T) {
	in, out := io.Pipe()
	defer func() { _ = out.Close() }()
	go func() { _, _ = io.WriteString(out, "u,v\na,b\n") }()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := Open(ctx, "-", load(t, ""), Options{Stdin: in})
	if err != nil {
		t.Fatal(err)
	}
	var e input.Edge
	if err := r.Next(&e); err != nil || inputtest.Format(&e) != "a-b:1" {
		t.Fatalf("got %v, %v", inputtest.Format(&e), err)
	}
	cancel()
	if err := errors.Join(r.Next(&e), r.Close()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func generated(rows int, format string) string {
	var file strings.Builder
	random := rand.New(rand.NewPCG(1, 1))
	for i := range rows {
		fmt.Fprintf(&file, format, random.IntN(2000), random.IntN(2000), 1000*random.Float64(), 1766318400000+i)
	}
	return file.String()
}

const (
	csvRow  = "%d,%d,%.2f,%d\n"
	jsonRow = `{"u":%d,"v":%d,"w":%.2f,"ts":%d}`
)

func TestLongFilesAreStreamedWithoutAllocating(t *testing.T) {
	const rows = 100000
	for name, file := range map[string]string{
		"CSV":        generated(rows, csvRow),
		"quoted CSV": generated(rows, `"%d";"%d";"%.2f";"%d"`+"\n"),
		"JSON Lines": generated(rows, jsonRow+"\n"),
		"JSON array": "[" + strings.TrimSuffix(generated(rows, jsonRow+","), ",") + "]",
	} {
		r, e := open(t, write(t, file), "strict=true", Options{}), new(input.Edge)
		allocations := testing.AllocsPerRun(rows-1, func() {
			if err := r.Next(e); err != nil {
				t.Fatal(err)
			}
		})
		if allocations != 0 || e.Time != 1766318400000+rows-1 || !errors.Is(r.Next(e), io.EOF) {
			t.Errorf("%s: %v allocations a row, and the last is %s", name, allocations, inputtest.Format(e))
		}
		var held int
		switch p := r.parser.(type) {
		case *table:
			held = cap(p.rows.lines.text)
		case *jsonFile:
			held = cap(p.lines.text)
		}
		if held == 0 || held > 2*sampleSize {
			t.Errorf("%s: holds %d bytes of %d", name, held, len(file))
		}
	}
}

func BenchmarkMillionRows(b *testing.B) {
	const rows = 1000000
	csv := "u,v,w,ts\n" + generated(rows, csvRow)
	for _, c := range []struct{ name, flags, file string }{
		{"csv", "", csv}, {"csv.gz", "", gzipped(csv)}, {"sorted", "sort=true", csv}, {"jsonl", "", generated(rows, jsonRow+"\n")},
	} {
		b.Run(c.name, func(b *testing.B) {
			path, e := write(b, c.file), new(input.Edge)
			for b.Loop() {
				r := open(b, path, c.flags, Options{})
				for range rows {
					if err := r.Next(e); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
