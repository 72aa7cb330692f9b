package metrics

import "github.com/prometheus/client_golang/prometheus"

// Dispatch holds the metrics of --assign and of tickets. The arrays are indexed by side.
type Dispatch struct {
	Assignments, FoundReleases, AbsentReleases, EndedHolds prometheus.Counter
	ScoredPairs, FailedPairs, CutHops                      prometheus.Counter
	Expired, Left                                          [2]prometheus.Counter
	Waiting, Taken                                         [2]prometheus.Gauge
	Wait, ExpiredWait, LeftWait                            [2]prometheus.Observer
}

func newDispatch(f factory) Dispatch {
	releases := f.counters("releases_total", "Releases, by whether they gave back any room.", "result")
	d := Dispatch{
		Assignments:    f.counter("assignments_total", "Pairs assigned."),
		FoundReleases:  releases.WithLabelValues("found"),
		AbsentReleases: releases.WithLabelValues("absent"),
		EndedHolds:     f.counter("ended_holds_total", "Assigned vertices that got their room back because --hold had passed."),
		ScoredPairs:    f.counter("scored_pairs_total", "Times that a pair of tickets was scored."),
		CutHops:        f.counter("look_ahead_cut_hops_total", "Hops at which a limit on the work made look-ahead use fewer or shorter futures."),
		FailedPairs:    f.counter("failed_pairs_total", "Times that the rule failed or gave NaN for a pair of tickets."),
	}
	expired := f.counters("expired_vertices_total", "Vertices whose last edge or ticket expired while they had no assignment.", "side")
	waiting := f.gauges("waiting_vertices", "Vertices that have room, and have neither left nor expired.", "side")
	taken := f.gauges("taken_vertices", "Vertices that have no room.", "side")
	left := f.counters("left_tickets_total", "Tickets that left while they had no assignment.", "side")
	buckets := []float64{.1, .25, .5, 1, 2.5, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600, 86400}
	wait := f.NewHistogramVec(prometheus.HistogramOpts{
		Name: "assignment_wait_seconds", Help: "Event time from a vertex's first edge or ticket to its assignment.", Buckets: buckets,
	}, []string{"side"})
	unserved := f.NewHistogramVec(prometheus.HistogramOpts{
		Name: "unassigned_wait_seconds", Help: "Event time for which a vertex waited before it expired, or a ticket before it left.", Buckets: buckets,
	}, []string{"side", "end"})
	for i, side := range []string{"u", "v"} {
		d.Expired[i], d.Waiting[i], d.Taken[i], d.Wait[i] = expired.WithLabelValues(side), waiting.WithLabelValues(side), taken.WithLabelValues(side), wait.WithLabelValues(side)
		d.Left[i], d.ExpiredWait[i], d.LeftWait[i] = left.WithLabelValues(side), unserved.WithLabelValues(side, "expired"), unserved.WithLabelValues(side, "left")
	}
	return d
}
