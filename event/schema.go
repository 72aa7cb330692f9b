package event

import _ "embed" // for the schemas

// EdgeSchema is the JSON Schema of an input record in slidematch's own form.
// The service also reads other field names, numbers in quotes and envelopes.
//
//go:embed edge.schema.json
var EdgeSchema string

// TicketSchema is the JSON Schema of an input record under --rule. The rule decides which further fields it needs.
//
//go:embed ticket.schema.json
var TicketSchema string

// SnapshotSchema is the JSON Schema of an output record. Later releases may add fields.
//
//go:embed snapshot.schema.json
var SnapshotSchema string
