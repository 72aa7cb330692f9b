package consumer

import (
	"log/slog"
	"slices"
	"strconv"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window"
)

// The refusals that only the service makes.
const (
	reasonNoWindowID       input.Reason = "no_window_id"
	reasonTooManyWindowIDs input.Reason = "too_many_window_ids"
	reasonFuture           input.Reason = "future"
)

var deadLetterReasons = slices.Concat(input.Reasons,
	[]input.Reason{window.Late, window.NoTime, window.Hyperedge, window.Overflow, window.TooManyTickets, window.TooManyHeld, window.TooManyAhead,
		legacy.RetiredReason, reasonNoWindowID, reasonTooManyWindowIDs, reasonFuture})

const (
	headerPrefix = "slidematch-"
	// longestDetail keeps the headers within the room that the topic has for them.
	longestDetail = 1 << 10
)

// deadLetters copies refused records, as their producers wrote them, to the dead-letter topic.
type deadLetters struct {
	topic topics.Topic
	// original returns a record as its producer wrote it.
	original func(*kgo.Record) *kgo.Record
	warned   warnings
	log      *slog.Logger
}

func (d deadLetters) add(at *cursor, record *kgo.Record, refusal *input.Refusal) {
	record = d.original(record)
	at.open.add(newDeadLetter(record, refusal, d.topic.Name, d.topic.Room()))
	if at.open.deadLetters == nil {
		at.open.deadLetters = map[input.Reason]int{}
	}
	at.open.deadLetters[refusal.Reason]++
	if d.warned.due(string(refusal.Reason), at.now) {
		d.log.Warn("sent a record to the dead-letter topic; further ones with this reason are not logged for a minute",
			"offset", record.Offset, "reason", refusal.Reason, "detail", refusal.Detail, "dead_letter_topic", d.topic.Name)
	}
}

// newDeadLetter keeps the key, the value and the headers whole where they fit
// in room. Its timestamp is left to the client, since an old one would expire it.
func newDeadLetter(record *kgo.Record, refusal *input.Refusal, topic string, room int) *kgo.Record {
	added := []kgo.RecordHeader{
		header("reason", string(refusal.Reason)),
		header("detail", refusal.Detail[:min(len(refusal.Detail), longestDetail, room/4)]),
		header("topic", record.Topic),
		header("partition", strconv.Itoa(int(record.Partition))),
		header("offset", strconv.FormatInt(record.Offset, 10)),
		header("timestamp", strconv.FormatInt(record.Timestamp.UnixMilli(), 10)),
	}
	letter := &kgo.Record{Topic: topic, Key: record.Key, Value: record.Value, Headers: slices.Concat(record.Headers, added)}
	if sizeOf(letter) <= room {
		return letter
	}
	letter = &kgo.Record{Topic: topic, Headers: slices.Concat(added, []kgo.RecordHeader{header("truncated", strconv.Itoa(len(record.Value)))})}
	room = max(room-sizeOf(letter), 0)
	letter.Key = record.Key[:min(len(record.Key), room/2)]
	letter.Value = record.Value[:min(len(record.Value), room-len(letter.Key))]
	return letter
}

func header(name, value string) kgo.RecordHeader {
	return kgo.RecordHeader{Key: headerPrefix + name, Value: []byte(value)}
}
