//go:build unix

package integration

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

const usualPartitions = 4

var (
	faultCount      = flag.Int("faults", 6, "faults that TestSeededFaults injects on each path")
	faultSeed       = flag.Uint64("seed", 1, "seed of the records and faults of TestSeededFaults and TestTicketsThroughKillsAndRebalances")
	faultPartitions = flag.Int("partitions", usualPartitions, "partitions of each path of TestSeededFaults")
	faultNodes      = flag.Int("nodes", 0, "1 or 3 gives TestSeededFaults a cluster of its own, whose nodes fail too")
)

// faultPath is a way for edges to reach their windows.
type faultPath struct {
	matching []string
	workload func(*deployment) *workload
}

func faultWindowIDs() int { return max(12, 2**faultPartitions) }

func keyedWorkload(d *deployment) *workload { return d.newWorkload(*faultSeed, faultWindowIDs(), 100) }

var faultPaths = map[string]faultPath{
	"count": {smallWindow, keyedWorkload},
	"time":  {strings.Fields("--window 5m --hop 1m --grace 5s --keep 150"), keyedWorkload},
	// The grace is shorter than the disorder, so late edges take part.
	"removals": {strings.Fields("--window 5m --hop 20s --grace 1s --removals"), func(d *deployment) *workload {
		w := keyedWorkload(d)
		w.removing = true
		return w
	}},
	"assignments": {strings.Fields("--window 2m --hop 20s --grace 1s --assign --hold 150s"), func(d *deployment) *workload {
		d.set("IDLE_ADVANCE", "0") // match cannot repeat its steps
		w := keyedWorkload(d)
		w.removing, w.subscriber = true, d.subscribe()
		return w
	}},
	"dense": {strings.Fields("--window 8000 --hop 100 --removals"), func(d *deployment) *workload {
		w := d.newWorkload(*faultSeed, 4, 100)
		w.send(4 * 6000) // so that edges are parked before the first fault
		w.removing = true
		return w
	}},
	"look-ahead": lookingAhead,
	// No revision changes a weight, so that verify can check the whole run. Ties may fall otherwise than in match.
	"revisions": {ticketPaths["assigning"].matching, func(d *deployment) *workload {
		d.revise = func(revision int) []string {
			return []string{"--revision", strconv.Itoa(revision), "--rule", fmt.Sprintf("%s + 0 * %d", assigningRule, revision)}
		}
		w := ticketWorkload(d)
		w.expect = func(published []snapshotLine, _, file string) (int, string) {
			return len(published), d.expectVerified(published, file)
		}
		return w
	}},
	// The grace covers one round, within which the partitions are written in any order.
	"repartitioned": {strings.Fields("--window 20s --hop 10s --grace 1s"), func(d *deployment) *workload {
		return d.rekey().newDealtWorkload(*faultSeed, faultWindowIDs(), dealing{step: 10 * time.Millisecond, partition: inTurn(*faultPartitions), perHop: 1500})
	}},
}

// TestSeededFaults injects faults under load, and then holds the output and the
// dead letters against match. The seed fixes the edges and the order of the
// faults; where in the stream each one lands depends on timing.
func TestSeededFaults(t *testing.T) {
	t.Parallel()
	faults := memberFaults
	var cluster *kafkatest.Cluster
	switch {
	case *faultNodes > 0:
		cluster, faults = kafkatest.OwnApache(t, kafkatest.Options{Nodes: *faultNodes}), slices.Concat(faults, nodeFaults)
	case *faultPartitions > usualPartitions:
		cluster = kafkatest.OwnApache(t, kafkatest.Options{FullSpeed: true})
	default:
		cluster = kafkatest.Apache(t)
	}
	var nodes nodeChaos
	for name, path := range faultPaths {
		t.Run(name, func(t *testing.T) {
			if name != "removals" && name != "repartitioned" {
				testtool.Long(t)
			}
			t.Parallel()
			random := rand.New(rand.NewPCG(*faultSeed, uint64(len(name))))
			injectFaults(t, &chaos{deploy(t, cluster, int32(*faultPartitions), path.matching...), random, &nodes}, path, faults, *faultCount)
		})
	}
}

func injectFaults(t *testing.T, c *chaos, path faultPath, faults []fault, count int) {
	// A broker's work grows with the partitions that each round touches, so more of them get fewer rounds.
	pause := max(usualPause, time.Duration(*faultPartitions)*4*time.Millisecond)
	c.set("IDLE_FLUSH", (pause * 4 / 5).String()) // so that early snapshots take part
	c.set("TRANSACTION_TIMEOUT", "8s")
	c.cluster.CreateTopic(t, c.state, int32(*faultPartitions), eagerCompaction...)
	c.configure(c.state, "segment.ms", strconv.Itoa(125**faultPartitions)) // the broker rolls as many segments for any count
	if *faultNodes > 1 {
		// A replica that is away for longer than this misses transaction markers for good.
		c.configure(c.state, "delete.retention.ms", "180000")
	}
	w := path.workload(c.deployment)
	w.send(2000)
	w.keepSendingEvery(pause)
	c.join()
	c.join()
	c.catchUp()

	var order []int
	longestStall := c.watchProgress(&c.lastFault, &c.lastNodeFault)
	for n := range count {
		if len(order) == 0 {
			order = c.random.Perm(len(faults)) // every kind comes once before any comes again
		}
		fault := faults[order[0]]
		order = order[1:]
		t.Logf("at %s, fault %d: %s", time.Now().UTC().Format(time.TimeOnly), n+1, fault.name)
		c.lastFault.note()
		if fault.inject(c); w.subscriber != nil {
			w.subscriber.killIfAtWork()
		}
		// Half the faults strike a group that is still recovering.
		if c.random.IntN(2) == 0 {
			c.catchUp()
		}
	}
	c.catchUp()
	// A lone node leaves no leader up, and the usual run shares its machine with other tests.
	stall := longestStall()
	if t.Logf("the longest stall after a fault was %v", stall.Round(time.Millisecond)); *faultNodes > 1 && stall > progressBound {
		t.Fail()
	}
	if c.revise != nil {
		c.expectCarriedOver()
	}
	w.finish()
}

// expectCarriedOver has a member with one more revision take every partition.
func (c *chaos) expectCarriedOver() {
	c.started++
	earlier, last := slices.Clone(c.members), c.proxied().start()
	for _, m := range earlier {
		m.stop()
	}
	last.logs("carrying the state over")
	c.tb.Logf("the settings went through %d revisions", c.started/2)
}

// chaos keeps between one and three members running.
type chaos struct {
	*deployment
	random *rand.Rand
	*nodeChaos
}

// nodeChaos is shared by the paths, as the cluster is.
type nodeChaos struct {
	oneNodeDown   sync.Mutex
	lastNodeFault faultTime
}

type fault struct {
	name   string
	inject func(*chaos)
}

var memberFaults = []fault{
	{"kill -9", func(c *chaos) {
		time.Sleep(time.Duration(c.random.IntN(300)) * time.Millisecond) // only moves the kill about
		c.victim().kill()
		c.join()
	}},
	{"kill -9 mid-transaction", func(c *chaos) { c.killAt(c.anyStep()) }},
	{"kill -9 at a commit", func(c *chaos) { c.killAt(committing) }},
	{"kill -9 mid-checkpoint", func(c *chaos) { c.killAt(c.writingState(checkpointKey)) }},
	{"kill -9 mid-restore", func(c *chaos) {
		m := c.proxied()
		awaitDeath := m.killAt(c.restoring(), kafkatest.Pass)
		m.start()
		awaitDeath()
	}},
	{"join or leave", func(c *chaos) {
		if len(c.members) == 3 || (len(c.members) == 2 && c.random.IntN(2) == 0) {
			c.victim().stop()
		} else {
			c.join()
		}
	}},
	{"rebalance during a restore", func(c *chaos) {
		leaver, m := c.victim(), c.proxied()
		restores := m.hold(c.restoring())
		m.start()
		c.await("a restore to begin", restores.reached.Load)
		leaver.stop()
		restores.open()
	}},
	{"freeze past the session timeout", func(c *chaos) {
		if len(c.members) == 1 {
			c.join()
		}
		awaitFrozen, thaw := c.victim().freezeAt(c.anyStep())
		awaitFrozen()
		c.catchUp() // so others have its partitions
		thaw()
	}},
	{"short freeze", func(c *chaos) {
		m := c.victim()
		must(c.tb, m.Signal(syscall.SIGSTOP))
		time.Sleep(time.Duration(c.random.IntN(4000)) * time.Millisecond) // on either side of the session timeout
		must(c.tb, m.Signal(syscall.SIGCONT))
	}},
	{"commit held past the transaction timeout", func(c *chaos) {
		m, late := c.victim(), c.newGate()
		m.trap(committing, late.wait)()
		c.catchUp()
		late.open()
	}},
	{"failed produce", func(c *chaos) {
		c.catchUp()
		c.refuseProduce()
	}},
	{"lost request or response", func(c *chaos) {
		verdict := kafkatest.CutRequest + kafkatest.Verdict(c.random.IntN(2))
		c.victim().trap(c.anyStep(), func() kafkatest.Verdict { return verdict })()
	}},
	{"all connections cut", func(c *chaos) { c.victim().proxy.Cut() }},
}

var nodeFaults = []fault{
	{"broker killed", func(c *chaos) { c.restartNode((*kafkatest.Node).Kill) }},
	{"broker stopped", func(c *chaos) { c.restartNode((*kafkatest.Node).Stop) }},
}

// proxied gives every other new member a higher revision, if the path has them.
func (c *chaos) proxied() *member {
	if c.revise == nil {
		return c.deployment.proxied()
	}
	c.started++
	return c.deployment.proxied(c.revise(c.started / 2)...)
}

func (c *chaos) join() { c.proxied().start() }

func (c *chaos) victim() *member { return c.members[c.random.IntN(len(c.members))] }

func (c *chaos) anyStep() moment {
	return nth(1+c.random.IntN(4), sending(cuttable[c.random.IntN(len(cuttable))]))
}

// killAt kills the first member to reach a moment. One that only forwards may never.
func (c *chaos) killAt(when moment) {
	var first atomic.Pointer[member]
	verdict, awaitDeath := []kafkatest.Verdict{kafkatest.Pass, kafkatest.CutRequest}[c.random.IntN(2)], map[*member]func(){}
	for _, m := range c.members {
		awaitDeath[m] = m.killAt(func(r kmsg.Request) bool { return first.Load() == nil && when(r) && first.CompareAndSwap(nil, m) }, verdict)
	}
	c.await("the moment of a fault", func() bool { return first.Load() != nil })
	awaitDeath[first.Load()]()
	c.join()
}

func (c *chaos) restartNode(end func(*kafkatest.Node)) {
	c.oneNodeDown.Lock()
	defer c.oneNodeDown.Unlock()
	node := c.cluster.Nodes[c.random.IntN(len(c.cluster.Nodes))]
	c.lastNodeFault.note()
	if end(node); len(c.cluster.Nodes) > 1 {
		c.await("other nodes to lead its partitions", func() bool {
			c.lastNodeFault.note() // no progress is due until then
			return c.leadsNothing(node)
		})
		c.catchUp()
	}
	must(c.tb, node.Start(c.tb.Context()))
	c.awaitFullReplication()
}
