//go:build unix

package integration

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

var ticketFaultCount = flag.Int("ticket-faults", 3, "faults that TestTicketsThroughKillsAndRebalances injects on each path")

const assigningRule = "1 + floor((u.waited + v.waited) / 60)"

// Both rules take few values, so that a restored window has many ties to break as the lost one would have.
var ticketPaths = map[string]faultPath{
	"standing": {append(strings.Fields("--window 5m --hop 20s --grace 1s --prices --changes --full-every 5"),
		"--rule", "40 - abs(u.rating - v.rating)",
		"--when", "u.region == v.region and u.id not in (v.blocked ?? []) and v.id not in (u.blocked ?? [])",
	), ticketWorkload},
	"assigning": {append(strings.Fields("--window 2m --hop 20s --grace 1s --assign --hold 150s"),
		"--rule", assigningRule,
		"--when", "u.region == v.region and abs(u.rating - v.rating) <= u.waited / 10 and u.id not in (v.blocked ?? [])",
	), ticketWorkload},
	"looking ahead":             lookingAhead,
	"looking ahead on one core": lookingAhead,
}

var lookingAhead = faultPath{append(strings.Fields("--window 2m --hop 20s --grace 1s --assign --prices --look-ahead 3"),
	"--rule", "40 - abs(u.rating - v.rating)", "--when", "u.region == v.region", "--wait-cost", "t.waited / 1000",
), ticketWorkload}

func TestTicketsThroughKillsAndRebalances(t *testing.T) {
	t.Parallel()
	cluster := kafkatest.Apache(t)
	faults := slices.DeleteFunc(slices.Clone(memberFaults), func(f fault) bool {
		return !slices.Contains([]string{"kill -9 mid-transaction", "kill -9 mid-checkpoint", "rebalance during a restore"}, f.name)
	})
	for name, path := range ticketPaths {
		t.Run(name, func(t *testing.T) {
			if name != "assigning" {
				testtool.Long(t)
			}
			t.Parallel()
			d := deploy(t, cluster, int32(*faultPartitions), path.matching...)
			if strings.HasSuffix(name, "one core") {
				d.variables = append(d.variables, "GOMAXPROCS=1")
			}
			injectFaults(t, &chaos{d, rand.New(rand.NewPCG(*faultSeed, uint64(len(name)))), new(nodeChaos)}, path, faults, *ticketFaultCount)
		})
	}
}
