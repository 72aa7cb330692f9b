package config

import "time"

// Compare bounds a comparison of algorithms.
type Compare struct {
	TimeLimit time.Duration `env:"TIME_LIMIT" envDefault:"1m" min:"0s" section:"Comparison" help:"time after which an algorithm or a policy is stopped at its next snapshot; 0 turns it off"`
	Plot      string        `env:"PLOT" help:"for tickets, also try several wait costs, and draw quality against wait in this SVG file"`
}

// Verify says how far snapshots are checked.
type Verify struct {
	Exact bool `env:"EXACT" envDefault:"true" section:"Checks" help:"solve each window exactly, to check upper_bound and guarantee; --exact=false is faster"`
}
