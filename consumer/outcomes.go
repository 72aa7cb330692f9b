package consumer

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/metrics"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

// outcomes settles what becomes of each record that a stage has tried.
type outcomes struct {
	at          *cursor
	deadLetters deadLetters
	metrics     *metrics.Metrics
	log         *slog.Logger

	// obstacle is why the next record could not be taken, and retryWait is how long the last one was waited out.
	obstacle  error
	retryWait time.Duration
}

// settle reports whether a record is done with, after a try that ended in err. That is nil, a
// [*input.Refusal], a skip, or something that another try may get past.
func (o *outcomes) settle(ctx context.Context, record *kgo.Record, err error) (done bool) {
	if err != nil && !o.dispose(ctx, record, err) {
		return false
	}
	o.at.open.inputBytes += len(record.Key) + len(record.Value)
	o.retryWait = 0
	return true
}

func (o *outcomes) dispose(ctx context.Context, record *kgo.Record, err error) (done bool) {
	switch refusal, refused := errors.AsType[*input.Refusal](err); {
	case refused:
		o.deadLetters.add(o.at, record, refusal)
		return true
	case errors.Is(err, decode.ErrTombstone), errors.Is(err, decode.ErrDelete):
		o.at.open.skipped++
		return true
	case errors.Is(err, errHopsDue): // the stage's own steps get past that
	case errors.Is(err, errAhead), ctx.Err() != nil:
		o.obstacle = err
	default:
		o.obstacle, o.retryWait = err, longer(o.retryWait)
		o.metrics.RegistryRetries.Inc()
		o.log.Warn("waiting for the schema registry", "offset", record.Offset, "cause", err, "wait", o.retryWait)
	}
	return false
}
