package consumer

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/consumer/internal/repartition"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

const (
	// aheadBytes is how much all forwarders together may have sent that waits for a
	// slower one. Each gets its share, within the next two bounds.
	aheadBytes      = 32 << 20
	leastAheadBytes = 256 << 10
	mostAheadBytes  = 4 << 20
	// refundPause is how often a resting forwarder looks whether its records have gone through.
	refundPause = 100 * time.Millisecond
	// farthestKey keeps arithmetic on keys from overflowing.
	farthestKey = 1 << 53
)

// errAhead stops a forwarder until slower input partitions have caught up.
var errAhead = errors.New("the partition is ahead of the others")

// forwarding is the stage that keys records by their window ids, and stamps them for [merging].
type forwarding struct {
	at       *cursor
	outcomes *outcomes
	source   int32
	sources  int
	decoder  *decode.Decoder
	// field holds the window id, unless it is fixed or in the key.
	field  string
	fixed  []byte
	to     topics.Topic
	router router
	store  *stateStore
	peers  *peers
	warned warnings
	log    *slog.Logger
	// lostOffsets, unless nil, stops a forwarder that finds no position at all.
	lostOffsets error

	// traces is set once every member can find a row by its key.
	traces bool
	// edge is the record being decoded, and open holds the wrapped records of the open transaction.
	edge input.Edge
	open []*kgo.Record

	// maxJump is 0 for count windows. They need no order, and none of the fields below.
	maxJump    int64
	fastClocks fastClocks
	times      []merge.Timed
	// latest is the time of the last edge, if that was its own.
	latest     int64
	hasLatest  bool
	keyer      merge.Keyer
	watermarks *watermarks
	budget     merge.Budget
	limit      int
	// granted is the survey that last freed some of the budget.
	granted *merge.Survey
	// behind is what the last report said.
	behind bool
}

func aheadLimit(sources int) int {
	return min(max(aheadBytes/sources, leastAheadBytes), mostAheadBytes)
}

func (f *forwarding) merges() bool { return f.maxJump > 0 }

func (f *forwarding) reads() *decode.Decoder { return f.decoder }

func (f *forwarding) take(ctx context.Context, record *kgo.Record) bool {
	done := f.outcomes.settle(ctx, record, f.forward(ctx, record))
	if done {
		record.Recycle()
	}
	return done
}

func (*forwarding) step(context.Context) bool { return false }
func (*forwarding) oldest(read int64) int64   { return read }
func (*forwarding) poll() <-chan struct{}     { return nil }

func (f *forwarding) forward(ctx context.Context, record *kgo.Record) error {
	if f.blocked() != nil {
		return errAhead
	}
	f.traces = f.traces || f.peers.format() == statelog.Version
	f.decoder.TraceRows(f.traces)
	if err := f.decoder.DecodeRecord(ctx, record.Key, record, &f.edge); err != nil {
		return err
	}
	windowID, err := f.windowID(ctx, record.Key)
	if err != nil {
		return err
	}
	change, wrapped := f.decoder.Change(), repartition.Wrap(record, f.to.Name, windowID)
	if size := sizeOf(wrapped) + len(change.OldWindowID) + merge.LongestStamp; size > f.to.Room() {
		return input.Refuse(input.RecordTooLarge, "the record takes %d bytes, too many for topic %s; raise its max.message.bytes", size, f.to.Name)
	}
	at, home := f.timeOf(record), int32(-1)
	f.at.open.forwarded++
	if len(windowID) > 0 {
		home = f.router.partitionOf(windowID)
		f.send(wrapped, home, at)
	}
	if change.OldRow != nil || home < 0 {
		f.doubtOrder(record, change)
		f.sendCopies(record, home, at)
	}
	return nil
}

// sendCopies tells the other partitions that a change bears on. Home has got the record itself, unless it is −1.
func (f *forwarding) sendCopies(record *kgo.Record, home int32, at merge.Timed) {
	change, removal := f.decoder.Change(), f.decoder.Prior()
	if home >= 0 && !change.Untraced {
		if removal != nil && removal.WindowID != nil && f.router.partitionOf(removal.WindowID) != home {
			f.send(repartition.Wrap(record, f.to.Name, removal.WindowID), f.router.partitionOf(removal.WindowID), at)
		}
		return
	}
	switch {
	case f.edge.Op != input.Add:
		removal = &f.edge
	case removal == nil:
		removal = new(f.decoder.Removal(&f.edge))
	}
	for partition := range int32(f.to.Partitions) {
		switch {
		case partition == home:
		case change.Untraced:
			f.send(repartition.Withdrawal(record, f.to.Name, change, removal), partition, at)
		default:
			f.send(repartition.Wrap(record, f.to.Name, nil), partition, at)
		}
	}
}

// doubtOrder warns of the changes that may pass one another, because those of one edge are on several partitions.
func (f *forwarding) doubtOrder(record *kgo.Record, change *decode.Change) {
	switch {
	case f.sources == 1 || change.OldRow == nil:
	case len(record.Key) == 0 && f.warned.dueEvery("keyless change", f.at.now, time.Hour):
		f.log.Warn("a database's changes have no key, so those of one row are on several partitions and may be applied in the wrong order; " +
			"give the table a primary key, or use a topic of one partition")
	case change.Aliased && change.Row == nil && f.warned.dueEvery("aliased change", f.at.now, time.Hour):
		f.log.Warn("a row's id is not its key, so if an id passes from one row to another, the delete may be applied after the insert; " +
			"make the id the table's primary key, or use a topic of one partition")
	}
}

// windowID returns none for a record that is meant for all.
func (f *forwarding) windowID(ctx context.Context, key []byte) ([]byte, error) {
	switch {
	case len(f.fixed) > 0:
		return f.fixed, nil
	case len(f.edge.WindowID) > 0 || f.edge.Op == input.Truncate || f.decoder.Change().Untraced:
		return f.edge.WindowID, nil
	case f.field != "":
		return nil, input.Refuse(reasonNoWindowID, "the field %s, which --window-id-field names, is missing or empty", f.field)
	}
	id, err := f.decoder.WindowKey(ctx, key)
	switch {
	case err != nil || len(id) > 0:
		return id, err
	case f.sources > 1:
		return nil, refuseKeyless(f.sources)
	}
	return defaultKey, nil
}

func (f *forwarding) send(wrapped *kgo.Record, partition int32, at merge.Timed) {
	wrapped.Partition = partition
	f.at.open.add(wrapped)
	f.open, f.times = append(f.open, wrapped), append(f.times, at)
}

// timeOf keeps a removal without a time beside the edges before it, whose times may be far from its timestamp.
func (f *forwarding) timeOf(record *kgo.Record) merge.Timed {
	timestamp := record.Timestamp.UnixMilli()
	if f.edge.Op == input.Add {
		f.latest, f.hasLatest = f.edge.Time, f.edge.HasTime
	}
	at := timestamp
	switch {
	case f.edge.HasTime:
		at = f.edge.Time
	case f.hasLatest && f.edge.Op.Removes():
		at = f.latest
	}
	if f.fastClocks.suspects(at, timestamp, f.at) { // or the partition's later records would wait for the others to get there
		at = f.fastClocks.date(at, f.at, f.keyer.Key(), f.keyer.Key() != merge.Earliest)
	}
	return merge.Timed{Time: min(max(at, -farthestKey), farthestKey), Witness: witness(timestamp, f.at.now)}
}

func (f *forwarding) blocked() <-chan struct{} {
	if !f.ahead() {
		return nil
	}
	// The others must know where this one stands, or all would wait for each other.
	f.at.open.forced = f.at.open.forced || !f.behind
	_, surveyed := f.watermarks.ask()
	return surveyed
}

func (f *forwarding) ahead() bool {
	over := func() bool { return f.budget.Bytes()+f.at.open.bytes >= f.limit }
	if !f.merges() || !over() {
		return false
	}
	f.refund()
	return over()
}

func (f *forwarding) refund() {
	before := f.budget.Bytes()
	if before == 0 {
		return
	}
	if survey, _ := f.watermarks.ask(); survey != nil {
		f.budget.Refund(survey, f.source)
		if f.budget.Bytes() < before {
			f.granted = survey
		}
	}
}

func (f *forwarding) idle() time.Time {
	f.refund()
	if f.budget.Bytes() > 0 {
		return f.at.now.Add(refundPause)
	}
	return f.at.never()
}

func (f *forwarding) seal() {
	f.stamp()
	clear(f.open)
	f.open, f.times, f.behind = f.open[:0], f.times[:0], f.at.backlog()
	report := merge.Report{Key: merge.Latest, Frontier: merge.Latest, Behind: f.behind}
	if f.merges() {
		report.Key, report.Frontier = f.keyer.Key(), f.keyer.Frontier()
		f.budget.Spend(f.at.open.bytes, f.at.offset, report.Frontier)
	}
	f.at.open.note = forwardNote{offset: f.at.offset, saved: true, Report: report}.String()
	record := statelog.ForwarderRecord(f.source, f.appendPosition(nil), f.at.now)
	f.at.open.add(f.store.record(record))
	f.at.open.stateBytes = len(record.Key) + len(record.Value)
}

// stamp gives each record its key, and the first for each partition the latest grants.
func (f *forwarding) stamp() {
	f.refund()
	if !f.behind && f.budget.Bytes() == 0 && len(f.open) > 0 {
		// All earlier records have gone through, so the next may begin at any time.
		f.keyer = merge.NewKeyer(merge.Earliest, f.maxJump)
	}
	told, stamps := make([]bool, f.to.Partitions), make([]byte, 0, 8*len(f.open))
	for i, record := range f.open {
		stamp, start := merge.Stamp{Cuts: f.at.cuts, Key: merge.Earliest}, len(stamps)
		if f.merges() {
			stamp.Key = f.keyer.Next(f.times[i:])
		}
		if f.granted != nil && !told[record.Partition] {
			stamp.Grants, told[record.Partition] = f.granted.Grants(record.Partition), true
		}
		stamps = stamp.Append(stamps)
		repartition.AddStamp(record, stamps[start:])
	}
}

func (f *forwarding) release() {}
