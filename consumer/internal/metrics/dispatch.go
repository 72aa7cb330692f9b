package metrics

import "github.com/prometheus/client_golang/prometheus"

// Dispatch holds the metrics of --assign. The arrays are indexed by side.
type Dispatch struct {
	Assignments, FoundReleases, AbsentReleases, EndedHolds prometheus.Counter
	Expired                                                [2]prometheus.Counter
	Waiting, Taken                                         [2]prometheus.Gauge
	Wait                                                   [2]prometheus.Observer
}

func newDispatch(f factory) Dispatch {
	releases := f.counters("releases_total", "Releases, by whether they gave back any room.", "result")
	d := Dispatch{
		Assignments:    f.counter("assignments_total", "Pairs assigned."),
		FoundReleases:  releases.WithLabelValues("found"),
		AbsentReleases: releases.WithLabelValues("absent"),
		EndedHolds:     f.counter("ended_holds_total", "Assigned vertices that got their room back because --hold had passed."),
	}
	expired := f.counters("expired_vertices_total", "Vertices whose last edge expired while they had no assignment.", "side")
	waiting := f.gauges("waiting_vertices", "Vertices that have room, and have neither left nor expired.", "side")
	taken := f.gauges("taken_vertices", "Vertices that have no room.", "side")
	wait := f.NewHistogramVec(prometheus.HistogramOpts{
		Name: "assignment_wait_seconds", Help: "Event time from a vertex's first edge to its assignment.",
		Buckets: []float64{.1, .25, .5, 1, 2.5, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600, 86400},
	}, []string{"side"})
	for i, side := range []string{"u", "v"} {
		d.Expired[i], d.Waiting[i], d.Taken[i], d.Wait[i] = expired.WithLabelValues(side), waiting.WithLabelValues(side), taken.WithLabelValues(side), wait.WithLabelValues(side)
	}
	return d
}
