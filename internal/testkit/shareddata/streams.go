package shareddata

import (
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/algo"
)

// Stream is a real graph stream, with the optimum of each of its snapshots.
type Stream struct {
	Name string
	// Path is the gzipped CSV file, whose columns are u, v, w and ts.
	Path string
	// Edges[i] has Pos i+1. Self-loops and weights below zero are among them.
	Edges []algo.Edge
	// Times[i] is the time of Edges[i] in milliseconds, if the file has times.
	Times []int64
	// Names gives each vertex's name in the file.
	Names       []string
	Window, Hop int64
	// Optima has one entry for each snapshot. The last may be an early one.
	Optima []Optimum
}

// Optimum is the greatest weight of a matching, to two decimals, of the edges
// from position First to position Last.
type Optimum struct {
	First, Last int64
	Weight      float64
}

// EdgesOf returns the window that an optimum speaks of.
func (s Stream) EdgesOf(o Optimum) []algo.Edge { return s.Edges[o.First-1 : o.Last] }

// Streams reads the graph streams. Without them the test is skipped, or fails in CI.
func Streams(tb testing.TB) []Stream {
	tb.Helper()
	streams, err := ReadStreams(Path(tb, "streams"))
	if err != nil {
		tb.Fatal(err)
	}
	return streams
}

// Hard reads the generated streams that are shaped like real uses, and hard
// for an auction. They have no Optima.
func Hard(tb testing.TB) []Stream {
	tb.Helper()
	streams := []Stream{{Name: "neighbours", Window: 8000}, {Name: "ratings", Window: 3000}, {Name: "duplicates", Window: 5000}, {Name: "offset", Window: 10_000}}
	for i := range streams {
		s := &streams[i]
		s.Path, s.Hop = Path(tb, "hard/"+s.Name+".csv.gz"), s.Window/10
		if err := s.readEdges(); err != nil {
			tb.Fatal(err)
		}
	}
	return streams
}

// ReadStreams reads every stream that the optimum.tsv of a folder names.
func ReadStreams(dir string) ([]Stream, error) {
	var streams []Stream
	err := readRows(filepath.Join(dir, "optimum.tsv"), '\t', func(row []string) error {
		s, o := Stream{}, Optimum{}
		if _, err := fmt.Sscan(strings.Join(row, " "), &s.Name, &s.Window, &s.Hop, &o.First, &o.Last, &o.Weight); err != nil {
			return err
		}
		if len(streams) == 0 || streams[len(streams)-1].Name != s.Name {
			s.Path = filepath.Join(dir, s.Name+".csv.gz")
			if err := s.readEdges(); err != nil {
				return err
			}
			streams = append(streams, s)
		}
		last := &streams[len(streams)-1]
		last.Optima = append(last.Optima, o)
		return nil
	})
	return streams, err
}

// ReadOffers reads the offers between cabs, as U, and riders. Their weights
// are metres, and Window and Hop are in milliseconds.
func ReadOffers(dir string) (Stream, error) {
	s := Stream{Name: "offers", Path: filepath.Join(dir, "offers.csv.gz"), Window: 5 * 60_000, Hop: 60_000}
	err := s.readEdges()
	return s, err
}

func (s *Stream) readEdges() error {
	numbers := map[string]algo.Vertex{}
	number := func(name string) algo.Vertex {
		v, known := numbers[name]
		if !known {
			v = algo.Vertex(len(s.Names))
			numbers[name], s.Names = v, append(s.Names, name)
		}
		return v
	}
	return readRows(s.Path, ',', func(row []string) error {
		if len(row) < 3 {
			return errors.New("want the columns u, v and w")
		}
		w, err := strconv.ParseFloat(row[2], 64)
		s.Edges = append(s.Edges, algo.Edge{Pos: int64(len(s.Edges) + 1), U: number(row[0]), V: number(row[1]), W: w})
		if len(row) > 3 && err == nil {
			var at int64
			at, err = strconv.ParseInt(row[3], 10, 64)
			s.Times = append(s.Times, at)
		}
		return err
	})
}

// readRows visits the rows after the header.
func readRows(path string, comma rune, visit func(row []string) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	var text io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		if text, err = gzip.NewReader(file); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	rows := csv.NewReader(text)
	rows.Comma, rows.ReuseRecord = comma, true
	for line := 1; ; line++ {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && line > 1 {
			err = visit(row)
		}
		if err != nil {
			return fmt.Errorf("%s, line %d: %w", path, line, err)
		}
	}
}
