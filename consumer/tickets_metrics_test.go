package consumer_test

import (
	"fmt"
	"testing"
)

func TestMetricsCountEachTicketOnce(t *testing.T) {
	d := queue(t, 1)
	s := &d.settings
	s.Assign, s.Sides, s.Rule = true, "cab,rider", "10 - sqrt(u.x - v.x)"
	ticket := func(side, id string, x int) string { return fmt.Sprintf(`"side":%q,"id":%q,"x":%d`, side, id, x) }

	// The cab reports twice. The rule fails for every rider east of it, so those have no pair and still wait.
	d.cluster.Produce(t, d.at(0, ticket("cab", "van", 0)), d.at(100, ticket("cab", "van", 5)), d.at(200, ticket("rider", "ann", 1)),
		d.at(300, ticket("rider", "bob", 9)), d.at(400, ticket("rider", "cat", 9)), d.at(500, ticket("rider", "dan", 9)),
		d.at(600, ticket("rider", "eve", 9)), d.at(850, `"op":"leave","id":"eve"`), d.tick(1000))
	first := d.start()
	first.awaitMetrics(map[string]float64{
		"edges_total": 7, "assignments_total": 1, `left_tickets_total{side="v"}`: 1, `unassigned_wait_seconds_sum{end="left",side="v"}`: 0.25,
		`waiting_vertices{side="u"}`: 0, `waiting_vertices{side="v"}`: 3, "taken_vertices": 2, "held_edges": 5,
		`assignment_wait_seconds_sum{side="u"}`: 1, `assignment_wait_seconds_sum{side="v"}`: 0.8,
	})
	if scored, failed := first.metric("scored_pairs_total"), first.metric("failed_pairs_total"); failed == 0 || scored <= failed {
		t.Errorf("%v pairs were scored, and %v failed", scored, failed)
	}
	first.awaitLog("the rule failed")
	first.stop()

	// A restore brings back the gauges, and counts nothing again. Neither does a leave of one who is taken, gone or unknown.
	second := d.start()
	second.awaitMetrics(map[string]float64{"waiting_vertices": 3, "taken_vertices": 2, "held_edges": 5})
	d.cluster.Produce(t, d.at(1100, `"op":"leave","id":"ann"`), d.at(1200, `"op":"leave","id":"eve"`), d.at(1250, `"op":"leave","id":"zoe"`))
	second.awaitMetric("removals_total", 3)
	second.awaitMetrics(map[string]float64{"left_tickets_total": 0, "unassigned_wait_seconds_count": 0, "scored_pairs_total": 0, "failed_pairs_total": 0})

	d.cluster.Produce(t, d.at(1300, `"op":"leave","id":"bob"`), d.at(1400, ticket("rider", "cat", 8)), d.tick(60_000))
	second.awaitMetrics(map[string]float64{
		"left_tickets_total": 1, `unassigned_wait_seconds_sum{end="left",side="v"}`: 1,
		`expired_vertices_total{side="u"}`: 0, `expired_vertices_total{side="v"}`: 2,
		`unassigned_wait_seconds_count{end="expired",side="v"}`: 2, `unassigned_wait_seconds_sum{end="expired",side="v"}`: 4 + 3,
		"assignments_total": 0, "waiting_vertices": 0, "taken_vertices": 0, "held_edges": 0,
	})
}

func TestMetricsOfAStandingMatchingOfTickets(t *testing.T) {
	d := queue(t, 1)
	d.cluster.Produce(t, d.player(0, "ann", 1500), d.player(100, "bob", 1501), d.player(200, "cat", 3000), d.tick(1000))
	i := d.start()
	i.awaitMetrics(map[string]float64{"waiting_vertices": 3, "taken_vertices": 0, "snapshot_matched_edges_sum": 1, "unmatchable_edges_total": 0})
	d.cluster.Produce(t, d.at(1200, `"op":"leave","id":"cat"`), d.tick(60_000))
	i.awaitMetrics(map[string]float64{
		"left_tickets_total": 1, `unassigned_wait_seconds_sum{end="left",side="u"}`: 1, "expired_vertices_total": 2, "waiting_vertices": 0, "held_edges": 0,
	})
}

func TestAMetricCountsThePairsThatChange(t *testing.T) {
	for cost, want := range map[float64]float64{0: 2, 3: 1} {
		t.Run(fmt.Sprint(cost), func(t *testing.T) {
			d := queue(t, 1)
			d.settings.Assign, d.settings.Rule, d.settings.SwitchCost = false, "10 - abs(u.x - v.x)", cost
			// First a gets a partner who is better by 2. Then two more make a pair, and one of them moves.
			d.cluster.Produce(t, d.at(0, `"id":"a","x":0`), d.at(100, `"id":"b","x":3`), d.at(1100, `"id":"c","x":1`),
				d.at(2100, `"id":"d","x":50`), d.at(2200, `"id":"e","x":51`), d.at(3100, `"id":"e","x":52`), d.tick(4000))
			d.start().awaitMetrics(map[string]float64{`snapshots_total{kind="hop"}`: 4, "changed_pairs_total": want})
		})
	}
}
