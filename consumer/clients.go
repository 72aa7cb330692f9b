package consumer

import (
	"context"
	"log/slog"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// clients opens Kafka clients that report to the instance's metrics and log.
type clients struct {
	kafka config.Kafka
	hook  kgo.Hook
	log   *slog.Logger
}

func (c clients) open(options ...kgo.Opt) (*kgo.Client, error) {
	if c.hook != nil {
		options = append(options, kgo.WithHooks(c.hook))
	}
	return connect.NewClient(c.kafka, append([]kgo.Opt{
		kgo.WithLogger(clientLog{c.log}),
		kgo.DisableClientMetrics(),
		// The default of five seconds is how long a new leader would go unnoticed.
		kgo.MetadataMinAge(250 * time.Millisecond),
	}, options...)...)
}

// clientLog passes franz-go's account of its retries on, as debug lines.
type clientLog struct{ log *slog.Logger }

func (c clientLog) Level() kgo.LogLevel {
	if c.log.Enabled(context.Background(), slog.LevelDebug) {
		return kgo.LogLevelInfo
	}
	return kgo.LogLevelNone
}

func (c clientLog) Log(_ kgo.LogLevel, message string, pairs ...any) {
	c.log.Debug("franz-go: "+message, pairs...)
}
