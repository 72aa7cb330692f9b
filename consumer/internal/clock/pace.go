package clock

import "time"

// Pace spaces events out, and saves up a little of the time in which there are none. The zero value saves nothing.
type Pace struct {
	// Credit is the most that it saves.
	Credit time.Duration
	next   time.Time
}

// Next returns when the next event may be, which can be in the past.
func (p *Pace) Next() time.Time { return p.next }

// Spend notes an event. One that comes too soon costs nothing, so that a rush leaves no debt.
func (p *Pace) Spend(at time.Time, cost time.Duration) {
	if !p.next.After(at) {
		p.next = Later(p.next, at.Add(-p.Credit)).Add(cost)
	}
}
