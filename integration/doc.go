// Package integration holds only tests. They run the installed binary as real
// processes against Apache Kafka, the embedded broker and a database. See docs/testing.md.
package integration
