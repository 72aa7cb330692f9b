package exact

import (
	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/wholewindow"
)

// New returns a matcher that holds the whole window, and calls [Solve] for each Match.
func New(capacities algo.Capacities) algo.Matcher {
	return wholewindow.New(func(window []algo.Edge) algo.Result { return Solve(window, capacities) })
}
