package txn

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/topics"
)

const interval = 50 * time.Millisecond

var start = time.Unix(1_700_000_000, 0)

// freeIDs has every id but the blocked ones.
type freeIDs struct {
	sharedBlocked  bool
	standbyBlocked []string
}

func (f *freeIDs) canShare() bool            { return !f.sharedBlocked }
func (f *freeIDs) allBlocked() bool          { return f.sharedBlocked }
func (f *freeIDs) canStandBy(id string) bool { return !slices.Contains(f.standbyBlocked, id) }

func (t *timetable) submit(test *testing.T, partition int32, offset int64) *Contribution {
	s := &Contribution{Partition: topics.Partition{Number: partition}, ID: fmt.Sprint("id-", partition), Position: Position{Offset: offset}, ctx: test.Context(), outcome: make(chan error, 1)}
	t.add(s)
	return s
}

func TestTheRateOfTransactionsDoesNotGrowWithThePartitions(t *testing.T) {
	for _, partitions := range []int32{4, 16, 256} {
		table, trips, waiting := newTimetable(interval, &freeIDs{}), 0, map[int32]time.Time{}
		for tick := range int32(10_000) {
			now := start.Add(time.Duration(tick) * time.Millisecond)
			if p := tick % partitions; waiting[p].IsZero() {
				table.submit(t, p, 0)
				waiting[p] = now
			}
			left, _ := table.depart(now)
			if left == nil {
				continue
			}
			trips++
			for _, s := range left.contributions {
				if waited := now.Sub(waiting[s.Partition.Number]); waited > interval {
					t.Fatalf("a contribution waited for %v", waited)
				}
				delete(waiting, s.Partition.Number)
			}
			table.arrive(left, nil)
		}
		if intervals := int(10 * time.Second / interval); trips < intervals || trips > intervals+2*crowd {
			t.Errorf("%d partitions took %d transactions in %d intervals", partitions, trips, intervals)
		}
	}
}

func TestAContributionThatIsAwaitedOrLargeDoesNotWaitForTheInterval(t *testing.T) {
	for name, urge := range map[string]func(*Contribution){"awaited": func(s *Contribution) { s.awaited = true }, "large": func(s *Contribution) { s.Bytes = fullBytes }} {
		table := newTimetable(interval, &freeIDs{})
		table.pace.Spend(start, 2*interval)
		s := table.submit(t, 0, 0)
		if left, later := table.depart(start); left != nil || later != start.Add(interval) {
			t.Fatalf("%v left early, or is due at %v", left, later)
		}
		urge(s)
		if left, _ := table.depart(start); left == nil {
			t.Errorf("the %s contribution did not leave", name)
		}
	}
}

func TestATransactionWaitsALittleForThoseWhoHaveBookedIt(t *testing.T) {
	const grace = interval / graceShare
	for _, c := range []struct {
		name          string
		booked, comes time.Duration
		leaves        time.Duration
		boarded       int
	}{
		{"one that is a little late", 0, grace / 2, grace / 2, 2},
		{"one that is stuck in a solve", 0, time.Hour, grace, 1},
		{"one that has booked a later time", interval, interval, 0, 1},
	} {
		table := newTimetable(interval, &freeIDs{})
		table.book(topics.Partition{Number: 1}, start.Add(c.booked))
		table.submit(t, 0, 0).Due = start
		now := start
		left, later := table.depart(now)
		if left == nil && start.Add(c.comes).Before(later) {
			now = start.Add(c.comes)
			table.submit(t, 1, 0).Due = start
		} else if left == nil {
			now = later
		}
		if left == nil {
			left, _ = table.depart(now)
		}
		if left == nil || now.Sub(start) != c.leaves || len(left.contributions) != c.boarded {
			t.Errorf("%s: %+v left after %v, want %d contributions after %v", c.name, left, now.Sub(start), c.boarded, c.leaves)
		}
		if first := table.firstBooked(); !first.IsZero() && !first.After(now) {
			t.Errorf("%s: the next transaction would wait for it too", c.name)
		}
	}
}

func TestAContributionToBlameTravelsApartUntilItHasCommitted(t *testing.T) {
	table, refusal := newTimetable(interval, &freeIDs{}), errors.New("refused")
	leave := func(want ...*Contribution) *trip {
		t.Helper()
		left, _ := table.depart(table.last.Add(time.Hour))
		if left == nil || !slices.Equal(left.contributions, want) {
			t.Fatalf("%v left, want %v", left, want)
		}
		return left
	}
	guilty, innocent := table.submit(t, 0, 10), table.submit(t, 1, 10)
	table.arrive(leave(guilty, innocent), &unwritten{error: refusal, untaken: [][]string{{"state"}, nil}})
	apart := leave(guilty)
	table.arrive(leave(innocent), nil)
	table.arrive(apart, &unwritten{error: refusal, untaken: [][]string{{"state"}}})
	if failure, success := <-guilty.outcome, <-innocent.outcome; !errors.Is(failure, refusal) || success != nil {
		t.Fatalf("the outcomes are %v and %v", failure, success)
	}

	for _, offset := range []int64{5, 10} {
		guilty, innocent = table.submit(t, 0, offset), table.submit(t, 1, 20)
		table.arrive(leave(guilty), nil)
		table.arrive(leave(innocent), nil)
	}
	leave(table.submit(t, 0, 11), table.submit(t, 1, 30))
}

func TestNoContributionIsTriedAgainIfItMayHaveCommitted(t *testing.T) {
	table, unknown := newTimetable(interval, &freeIDs{}), errors.New("the end went unanswered")
	first, second := table.submit(t, 0, 1), table.submit(t, 1, 1)
	left, _ := table.depart(start)
	table.arrive(left, unknown)
	if len(table.contributions) > 0 || !errors.Is(<-first.outcome, unknown) || !errors.Is(<-second.outcome, unknown) {
		t.Errorf("%d contributions wait for another try", len(table.contributions))
	}
}

func TestWhenEveryIDIsBlockedEachPartitionTravelsAloneUnderItsStandby(t *testing.T) {
	ids := &freeIDs{}
	table := newTimetable(interval, ids)
	leave := func() *trip {
		left, _ := table.depart(table.last.Add(time.Hour))
		return left
	}
	all := []*Contribution{table.submit(t, 0, 10), table.submit(t, 1, 10), table.submit(t, 2, 10)}
	table.arrive(leave(), errBlocked)
	ids.sharedBlocked, ids.standbyBlocked = true, []string{"id-0"}
	for _, s := range all[1:] {
		left := leave()
		if left == nil || !slices.Equal(left.contributions, []*Contribution{s}) || left.standby != s.ID+"-standby" {
			t.Fatalf("%+v left, want partition %d alone", left, s.Partition.Number)
		}
		table.arrive(left, nil)
		if err := <-s.outcome; err != nil {
			t.Errorf("a blocked id has failed partition %d: %v", s.Partition.Number, err)
		}
	}
	if left := leave(); left != nil {
		t.Errorf("%+v left, with no id to take", left)
	}
}

func TestALoneContributionThatIsOverdueGetsOneMoreTryWithItsDoubtedTopicFirst(t *testing.T) {
	table, overdue := newTimetable(interval, &freeIDs{}), &unwritten{errors.New("slow"), [][]string{{"state"}}, true}
	s := table.submit(t, 0, 10)
	first, _ := table.depart(start)
	table.arrive(first, overdue)
	second, _ := table.depart(start.Add(time.Hour))
	if first.standby != "" || second == nil || second.standby != "id-0-standby" || !slices.Equal(s.doubted, []string{"state"}) {
		t.Fatalf("the trips were %+v and %+v, and %v is doubted", first, second, s.doubted)
	}
	if table.arrive(second, overdue); !errors.Is(<-s.outcome, overdue) {
		t.Error("the second failure did not reach the partition")
	}
}
