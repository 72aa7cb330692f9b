//go:build unix

package main

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
)

// costsOf returns the cost of each cell of a square matrix.
type costsOf func(random *rand.Rand, size int) func(row, column int) float64

func uniformCosts(random *rand.Rand, _ int) func(int, int) float64 {
	return func(int, int) float64 { return 1000 * random.Float64() }
}

func distanceCosts(random *rand.Rand, size int) func(int, int) float64 {
	points := scatter(random, 2*size)
	return func(row, column int) float64 { return points[row].distance(points[size+column]) }
}

func productCosts(*rand.Rand, int) func(int, int) float64 {
	return func(row, column int) float64 { return float64((row + 1) * (column + 1)) }
}

func scatter(random *rand.Rand, count int) []spot {
	points := make([]spot, count)
	for i := range points {
		points[i] = spot{1000 * random.Float64(), 1000 * random.Float64()}
	}
	return points
}

func matrixFile(size int, costs costsOf) (file []byte) {
	cost := costs(rand.New(rand.NewPCG(1, 2)), size)
	for row := range size {
		for column := range size {
			file = append(strconv.AppendFloat(file, math.Round(1000*cost(row, column))/1000, 'f', -1, 64), ',')
		}
		file[len(file)-1] = '\n'
	}
	return file
}

// matrices sets the whole of match --minimize against SciPy's reading and solving. -workloads picks among them.
func (b *bench) matrices() error {
	heading("costs", "`match`, s", "its CPU, s", "peak MB", "SciPy, s", "time against SciPy")
	for _, matrix := range []struct {
		kind  string
		size  int
		costs costsOf
	}{
		{"uniform", 1000, uniformCosts}, {"distances", 1000, distanceCosts}, {"i × j", 500, productCosts},
		{"uniform", 3000, uniformCosts}, {"distances", 3000, distanceCosts},
	} {
		name := fmt.Sprintf("%d × %[1]d, %s", matrix.size, matrix.kind)
		if !b.wanted.MatchString(name) {
			continue
		}
		if err := b.matrix(name, matrixFile(matrix.size, matrix.costs)); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (b *bench) matrix(name string, file []byte) error {
	ours, err := b.matchOf("matrix.csv", file, "--minimize")
	if err != nil {
		return err
	}
	python, err := b.python()
	if err != nil {
		return err
	}
	ours.printed = new(bytes.Buffer)
	var took usage
	var cost float64
	samples, err := b.samples(b.runs, func() (_ float64, err error) {
		took, err = b.measure(ours)
		return took.wall, err
	}, func() (seconds float64, err error) {
		printed, err := b.output(python, "bench/peers/assignment.py", b.dir+"/matrix.csv")
		if err == nil {
			_, err = fmt.Sscan(printed, &cost, &seconds)
		}
		return seconds, err
	})
	if err != nil {
		return err
	}
	s, err := lastSnapshot(ours.printed)
	if err != nil {
		return err
	}
	row(name, figure(quantile(samples[0], 0.5)), figure(took.cpu), figure(took.peak/1e6), figure(quantile(samples[1], 0.5)), times(medianRatio(samples[0], samples[1])))
	return agree(s.Weight, cost)
}
