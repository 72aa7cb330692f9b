package legacy

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/input"
)

// RetiredReason is that of the dead letters that format 1 made of ticks. None is made now, but its series is released.
const RetiredReason input.Reason = "first_format"

// RefuseMember is the error of an instance that finds a member which shows no settings, as those of format 1 do not.
func RefuseMember(group, host string) error {
	return halt.Errorf("group %s has a member on host %q that reads only state format 1, or is another program, and this release cannot work beside it; "+
		"stop every instance of the group and then start this release, which opens their state", group, host)
}

// LostOffsets returns the refusal for a group that has forwarded records and has no offsets for them, or nil.
// It applies if no forwarder has saved its position either: format 1 has that only in the group's offsets.
// Forwarding commits an offset before its first record, so this must be asked before any has begun.
func LostOffsets(ctx context.Context, admin *kadm.Client, group string, layout *topics.Layout) (refusal, err error) {
	ends, err := topics.ListEnds(ctx, admin.ListEndOffsets, layout.Repartition)
	if err != nil {
		return nil, err
	}
	committed, err := admin.FetchOffsets(ctx, group)
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return nil, fmt.Errorf("reading the offsets of group %s: %w", group, err)
	}
	if slices.Max(ends) <= 0 || len(committed[layout.Input.Name]) > 0 {
		return nil, nil
	}
	return halt.Errorf("group %[1]s has lost its offsets, and its state, of format 1, has no others; set them to when it stopped, with "+
		"'kafka-consumer-groups.sh --group %[1]s --topic %[2]s --reset-offsets --to-datetime TIME --execute', or %[3]s",
		group, layout.Input.Name, halt.ResetAdvice), nil
}
