package producer

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/metadata"

	"github.com/slidematch/slidematch/internal/kafka/connect"
	"github.com/slidematch/slidematch/internal/kafka/kafkago"
)

// findTopic makes sure, once, that the cluster answers and has the topic.
func (p *Producer) findTopic(ctx context.Context) error {
	const pause = 100 * time.Millisecond
	if p.topicFound.Load() {
		return nil
	}
	// kafka-go reports a wrong password or a missing --tls only as EOF.
	if err := connect.Ping(ctx, p.settings); err != nil {
		return err
	}
	for deadline := time.Now().Add(p.topicWait); ; {
		// Only an answer to a question asked after the deadline is final.
		last := time.Now().After(deadline)
		err := p.askForTopic(ctx)
		missing := errors.Is(err, kafka.UnknownTopicOrPartition)
		switch {
		case err == nil:
			p.topicFound.Store(true)
			return nil
		case missing && last:
			return fmt.Errorf("the topic %[1]s does not exist, and the cluster did not create it; check --input-topic, "+
				"or create it: kafka-topics.sh --create --topic %[1]s --bootstrap-server %[2]s", p.writer.Topic, p.settings.Brokers[0])
		case last || connect.Refused(kafkago.Explain(err)):
			return fmt.Errorf("finding the topic %s: %w", p.writer.Topic, kafkago.Explain(err))
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (p *Producer) askForTopic(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 3*connect.DialTimeout)
	defer cancel()
	request := &metadata.Request{TopicNames: []string{p.writer.Topic}, AllowAutoTopicCreation: true}
	response, err := p.transport.RoundTrip(ctx, p.writer.Addr, request)
	if err != nil {
		return err
	}
	for _, topic := range response.(*metadata.Response).Topics {
		if topic.ErrorCode != 0 {
			return kafka.Error(topic.ErrorCode)
		}
		if len(topic.Partitions) > 0 {
			return nil
		}
	}
	return kafka.UnknownTopicOrPartition
}
