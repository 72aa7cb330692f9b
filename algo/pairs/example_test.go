package pairs_test

import (
	"fmt"
	"log"
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/pairs"
)

func ExampleMatch() {
	type player struct {
		name   string
		rating float64
	}
	players := []player{{"ann", 1500}, {"bob", 1590}, {"cat", 1600}, {"dan", 1700}}
	matching, err := pairs.Match(players, func(u, v player) float64 { return 200 - math.Abs(u.rating-v.rating) }, pairs.Options[player]{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range matching.Pairs {
		fmt.Println(players[p.U].name, players[p.V].name, p.W)
	}
	// Output:
	// ann bob 110
	// cat dan 100
}

// With a hint, few of the pairs are weighed.
func ExampleBetween() {
	type place struct{ x, y float64 }
	cabs, riders := []place{{0, 0}, {600, 0}}, []place{{600, 300}, {300, 400}, {5000, 0}}
	metres := func(cab, rider place) float64 { return math.Hypot(cab.x-rider.x, cab.y-rider.y) }
	matching, err := pairs.Between(cabs, riders, metres, pairs.Options[place]{
		Goal:   algo.Goal{Aim: algo.LeastCost},
		Place:  func(p place) []float64 { return []float64{p.x, p.y} },
		BestAt: func(distance float64) float64 { return distance },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(matching.Pairs, matching.Weight)
	// Output: [{0 1 500} {1 0 300}] 800
}
