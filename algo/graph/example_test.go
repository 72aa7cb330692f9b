package graph_test

import (
	"fmt"
	"log"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/graph"
)

// The nearest cab goes to the other rider, so that both are served.
func Example() {
	metres := []graph.Edge[string]{
		{U: "cab 1", V: "ann", W: 100},
		{U: "cab 1", V: "bob", W: 300},
		{U: "cab 2", V: "ann", W: 250},
	}
	matching, err := graph.Solve(metres, graph.Options[string]{Goal: algo.Goal{Aim: algo.LeastCost}})
	if err != nil {
		log.Fatal(err)
	}
	for _, pair := range matching.Pairs {
		fmt.Println(pair.U, "picks up", pair.V)
	}
	// Output:
	// cab 1 picks up bob
	// cab 2 picks up ann
}

func ExampleGraph() {
	offers := graph.New(graph.Options[string]{})
	best, err := offers.Add("ann", "flat", 900)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := offers.Add("bob", "flat", 850); err != nil {
		log.Fatal(err)
	}
	fmt.Println(offers.Match().Pairs[0].U)
	offers.Remove(best)
	fmt.Println(offers.Match().Pairs[0].U)
	// Output:
	// ann
	// bob
}
