//go:build unix

package integration

import (
	"io"
	"math"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// member is one process of the service.
type member struct {
	*process
	d    *deployment
	args []string
	http string
	// binary is empty unless the member runs another release.
	binary string
	// proxy is nil for a member that reaches the cluster directly.
	proxy *kafkatest.Proxy
	// started is closed once process is set, and doomed is set before a trap kills it.
	started chan struct{}
	doomed  atomic.Bool
}

// run starts a member that reaches the cluster directly.
func (d *deployment) run(flags ...string) *member {
	d.tb.Helper()
	return d.newMember(flags).start()
}

// proxied returns a member behind a proxy of its own, not yet started, so that a trap can be set first.
func (d *deployment) proxied(flags ...string) *member {
	d.tb.Helper()
	proxy := d.cluster.Proxy(d.tb)
	m := d.newMember(append([]string{"--brokers", strings.Join(proxy.Settings.Brokers, ",")}, flags...))
	m.proxy = proxy
	return m
}

func (d *deployment) newMember(flags []string) *member {
	address, err := kafkatest.FreeAddress()
	must(d.tb, err)
	args := slices.Concat([]string{"run", "--http-addr", address}, d.matching, flags)
	return &member{d: d, args: args, http: address, started: make(chan struct{})}
}

func (m *member) start() *member {
	m.d.tb.Helper()
	if m.binary == "" {
		m.process = m.d.command(m.args...)
	} else {
		m.process = runBinary(m.d.tb, m.binary, m.d.variables, m.args)
	}
	m.d.members = append(m.d.members, m)
	close(m.started)
	return m
}

// leaving tells the deployment that the member is meant to end.
func (m *member) leaving() *member {
	m.d.members = slices.DeleteFunc(m.d.members, func(other *member) bool { return other == m })
	return m
}

func (m *member) kill() { m.leaving().End(os.Kill) }

// stop sends SIGTERM, once the member has got far enough to catch it, and wants a clean end.
func (m *member) stop() {
	m.tb.Helper()
	m.logs("serving metrics")
	must(m.tb, m.leaving().Signal(syscall.SIGTERM))
	m.exits(0)
}

// get returns the status and the body of one of the member's pages, or 0 if it does not answer.
func (m *member) get(path string) (int, string) {
	response, err := http.Get("http://" + m.http + path)
	if err != nil {
		return 0, ""
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

func (m *member) awaitStatus(path string, want int) {
	m.tb.Helper()
	m.d.await(path+" to answer "+strconv.Itoa(want), func() bool {
		status, _ := m.get(path)
		return status == want
	})
}

// metric sums the series whose names, less "slidematch_", begin with prefix.
func (m *member) metric(prefix string) (sum float64) {
	_, page := m.get("/metrics")
	for line := range strings.Lines(page) {
		if fields := strings.Fields(line); strings.HasPrefix(line, "slidematch_"+prefix) {
			value, err := strconv.ParseFloat(fields[len(fields)-1], 64)
			must(m.tb, err)
			sum += value
		}
	}
	return sum
}

func (m *member) awaitMetric(prefix string, atLeast float64) {
	m.tb.Helper()
	m.d.await("the metric "+prefix, func() bool { return m.metric(prefix) >= atLeast })
}

// trap acts on the first request that is of a moment. The function that it
// returns waits until the action has begun.
func (m *member) trap(when moment, act func() kafkatest.Verdict) (await func()) {
	var sprung atomic.Bool
	m.proxy.Intercept(func(request kmsg.Request) kafkatest.Verdict {
		if sprung.Load() || !when(request) || sprung.Swap(true) {
			return kafkatest.Pass
		}
		<-m.started
		m.d.lastFault.note()
		return act()
	})
	return func() {
		m.tb.Helper()
		m.d.await("the moment of a fault", sprung.Load)
	}
}

// killAt kills the member as it sends a request. The verdict says whether the broker still gets it.
func (m *member) killAt(when moment, verdict kafkatest.Verdict) (awaitDeath func()) {
	await := m.trap(when, func() kafkatest.Verdict {
		m.doomed.Store(true)
		m.End(os.Kill)
		return verdict
	})
	return func() {
		m.tb.Helper()
		await()
		<-m.leaving().Exited
	}
}

// freezeAt stops the member as it sends a request, and holds that request
// until the thaw, as if the member had stopped just before.
func (m *member) freezeAt(when moment) (awaitFrozen, thaw func()) {
	frozen, thawed := make(chan struct{}), m.d.newGate()
	await := m.trap(when, func() kafkatest.Verdict {
		_ = m.Signal(syscall.SIGSTOP) // a member that has died fails the next wait
		close(frozen)
		return thawed.wait()
	})
	awaitFrozen = func() {
		m.tb.Helper()
		await()
		<-frozen
	}
	return awaitFrozen, func() {
		must(m.tb, m.Signal(syscall.SIGCONT))
		thawed.open()
	}
}

// hold keeps back every request of a moment until the gate is opened.
func (m *member) hold(when moment) *gate {
	g := m.d.newGate()
	m.proxy.Intercept(func(request kmsg.Request) kafkatest.Verdict {
		if when(request) {
			return g.wait()
		}
		return kafkatest.Pass
	})
	return g
}

// starve has the broker refuse one partition of each fetch, and serve the others.
// Once the gate is open, it serves that one too, but only once in each pause.
func (m *member) starve(topic string, partition int32, pause time.Duration) *gate {
	g, isTopic, turns := m.d.newGate(), m.d.names(topic), time.Tick(pause)
	served := func() bool {
		select {
		case <-g.opened:
		default:
			return false
		}
		select {
		case <-turns:
			return true
		default:
			return false
		}
	}
	m.proxy.Intercept(func(request kmsg.Request) kafkatest.Verdict {
		fetch, ok := request.(*kmsg.FetchRequest)
		if !ok {
			return kafkatest.Pass
		}
		for _, t := range fetch.Topics {
			at := slices.IndexFunc(t.Partitions, func(p kmsg.FetchRequestTopicPartition) bool { return p.Partition == partition })
			if isTopic(t.Topic, t.TopicID) && at >= 0 && !served() {
				g.reached.Store(true)
				t.Partitions[at].CurrentLeaderEpoch = math.MaxInt32
				return kafkatest.Rewrite
			}
		}
		return kafkatest.Pass
	})
	return g
}

// gate holds requests until it is opened or its test ends.
type gate struct {
	open    func()
	opened  chan struct{}
	reached atomic.Bool
}

func (d *deployment) newGate() *gate {
	g := &gate{opened: make(chan struct{})}
	g.open = sync.OnceFunc(func() { close(g.opened) })
	d.tb.Cleanup(g.open)
	return g
}

func (g *gate) wait() kafkatest.Verdict {
	g.reached.Store(true)
	<-g.opened
	return kafkatest.Pass
}
