package policy

import "github.com/slidematch/slidematch/internal/window/reserve"

// Rehearse brings the market to where a policy would solve the open hop, which can then no longer be closed.
// It returns nil unless the policy solves the hop itself.
func Rehearse(p Policy) *reserve.Decision {
	switch p := p.(type) {
	case *assigning:
		end, _ := p.solve()
		if c, reserves := p.chooser.(*reserving); reserves {
			return c.planner.Rehearse(c.waiting, end)
		}
	case *standing:
		p.source.Market.Settle()
	}
	return nil
}
