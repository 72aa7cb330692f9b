package compare

import (
	"bytes"
	"errors"
	"io"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/window"
)

// edges is a file in memory, so that no algorithm's time includes reading it.
type edges struct {
	rows       []row
	windowIDs  []string
	hyperedges bool
	// keepsIDs is set where they decide what is replaced.
	keepsIDs bool
}

type row struct {
	input.Edge
	// window is an index in windowIDs.
	window int
}

func readEdges(file *edgefile.Reader, plan *window.Plan, keepIDs bool) (*edges, error) {
	all, numbers := &edges{keepsIDs: keepIDs}, map[string]int{}
	var gates []*window.Gate
	for e := new(input.Edge); ; {
		if err := file.Next(e); errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return nil, err
		}
		number, known := numbers[string(e.WindowID)]
		if !known {
			number = len(gates)
			numbers[string(e.WindowID)] = number
			gates, all.windowIDs = append(gates, plan.NewGate()), append(all.windowIDs, string(e.WindowID))
		}
		if _, refusal := gates[number].Admit(e); refusal == nil {
			all.add(e, number)
		} else if err := file.Reject(refusal); err != nil {
			return nil, err
		}
	}
}

func (all *edges) add(e *input.Edge, window int) {
	kept := input.Edge{U: bytes.Clone(e.U), V: bytes.Clone(e.V), More: cloneAll(e.More), Tags: cloneAll(e.Tags), W: e.W, Time: e.Time, HasTime: e.HasTime, Op: e.Op}
	if all.keepsIDs {
		kept.ID = bytes.Clone(e.ID)
	}
	all.rows, all.hyperedges = append(all.rows, row{kept, window}), all.hyperedges || len(e.More) > 0
}

func cloneAll(texts [][]byte) (clones [][]byte) {
	for _, text := range texts {
		clones = append(clones, bytes.Clone(text))
	}
	return clones
}
