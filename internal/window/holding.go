package window

import "github.com/slidematch/slidematch/internal/window/market"

// Holding returns a test of which records a removal could still find. Making it takes a pass over the window.
func (w *Window) Holding() market.Holding { return w.ready().market.Holding() }
