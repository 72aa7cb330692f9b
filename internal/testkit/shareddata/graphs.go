package shareddata

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/slidematch/slidematch/algo"
)

// ReadGraphs reads the solved DIMACS graphs of a folder. Each becomes a stream
// with a single snapshot, and no names.
func ReadGraphs(dir string) ([]Stream, error) {
	paths, err := filepath.Glob(filepath.Join(dir, "*.edge"))
	if err != nil || len(paths) == 0 {
		return nil, fmt.Errorf("%s holds no .edge file", dir)
	}
	var graphs []Stream
	for _, path := range paths {
		stem := strings.TrimSuffix(path, ".edge")
		s := Stream{Name: filepath.Base(stem), Path: path}
		err := readLines(path, "e ", func(fields string) error {
			e := algo.Edge{Pos: int64(len(s.Edges) + 1)}
			_, err := fmt.Sscan(fields, &e.U, &e.V, &e.W)
			s.Edges = append(s.Edges, e)
			return err
		})
		if err != nil {
			return nil, err
		}
		s.Window, s.Hop = int64(len(s.Edges)), int64(len(s.Edges))
		s.Optima = []Optimum{{First: 1, Last: s.Window}}
		err = readLines(stem+".out", "s ", func(fields string) error {
			_, err := fmt.Sscan(fields, &s.Optima[0].Weight)
			return err
		})
		if err != nil {
			return nil, err
		}
		graphs = append(graphs, s)
	}
	return graphs, nil
}

// readLines visits the rest of each line that has the prefix.
func readLines(path, prefix string, visit func(rest string) error) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for i, line := range strings.Split(string(text), "\n") {
		if rest, ok := strings.CutPrefix(line, prefix); ok {
			if err := visit(rest); err != nil {
				return fmt.Errorf("%s, line %d: %w", path, i+1, err)
			}
		}
	}
	return nil
}
