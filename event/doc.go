// Package event holds what travels on the topics, edges or tickets in and snapshots out,
// with their JSON encodings and schemas. It imports no Kafka client.
package event
