package statelog

import (
	"encoding/json"
	"fmt"
)

// Version is the newest format that this release writes and reads.
const Version = 3

// Head says what a partition's state was made from. It is checksummed JSON in
// every version of the format, so that any release can tell a newer one.
type Head struct {
	Version int    `json:"version"`
	Group   string `json:"group"`
	// Input and InputID are the name and the Kafka id of the input topic.
	Input   string `json:"input"`
	InputID string `json:"input_id"`
	// RepartitionID is the id of the repartition topic, where one is in use.
	RepartitionID string `json:"repartition_id,omitempty"`
	Partitions    int    `json:"partitions"`
	// Settings holds the settings that shape the state, by flag name.
	Settings map[string]string `json:"settings"`
	// Capacities is a copy of the capacities file, unless that is large. It serves those who have another file, or none.
	Capacities []byte `json:"capacities,omitempty"`

	// Revision is that of the settings, and Epoch counts the times that they have changed.
	Revision int `json:"revision,omitempty"`
	Epoch    int `json:"epoch,omitempty"`
	// Earlier has the settings of the epochs just before, for as long as a checkpoint or a journal may be of one.
	Earlier []Shape `json:"earlier,omitempty"`
}

// Shape is the settings of a [Head].
type Shape struct {
	Settings   map[string]string `json:"settings"`
	Capacities []byte            `json:"capacities,omitempty"`
}

func parseHead(payload []byte) (*Head, error) {
	var versioned struct{ Version int }
	if err := json.Unmarshal(payload, &versioned); err != nil || versioned.Version < 1 {
		return nil, corrupt("the head record has no format version")
	}
	if versioned.Version > Version {
		return nil, &NewerError{Version: versioned.Version}
	}
	head := new(Head)
	if err := json.Unmarshal(payload, head); err != nil {
		return nil, corrupt("the head record: %v", err)
	}
	return head, nil
}

// NewerError reports state that a later release wrote.
type NewerError struct{ Version int }

func (e *NewerError) Error() string {
	return fmt.Sprintf("the saved state has format version %d, and this release reads up to %d", e.Version, Version)
}
