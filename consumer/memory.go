package consumer

import (
	"context"
	"log/slog"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/slidematch/slidematch/consumer/internal/clock"
)

// crowdedMemory is the share at which to warn. The heap grows by half between two collections.
const crowdedMemory = 0.6

// memoryLimit is the least of GOMEMLIMIT, the container's limit and the machine's memory.
func memoryLimit() uint64 {
	limit := uint64(debug.SetMemoryLimit(-1))
	for _, provider := range []memlimit.Provider{memlimit.FromCgroup, memlimit.FromSystem} {
		if bytes, err := provider(); err == nil {
			limit = min(limit, bytes)
		}
	}
	return limit
}

// watchMemory tells the operator before the instance runs out, until ctx ends.
func watchMemory(ctx context.Context, share prometheus.Gauge, log *slog.Logger) {
	live, warned := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, warnings{}
	for more := true; more; more = clock.Sleep(ctx, checkInterval) {
		metrics.Read(live)
		used, limit := live[0].Value.Uint64(), memoryLimit()
		share.Set(float64(used) / float64(limit))
		if float64(used) > crowdedMemory*float64(limit) && warned.due("memory", time.Now()) {
			log.Warn("the instance is running out of memory; give it more, add instances, or lower --keep, --max-held or --max-window-ids",
				"live_mib", used>>20, "limit_mib", limit>>20)
		}
	}
}
