package edgefile

import (
	"fmt"
	"testing"

	"github.com/slidematch/slidematch/config"
)

func TestADumpOfADatabasesChanges(t *testing.T) {
	insert := func(lsn int) string {
		return fmt.Sprintf(`{"op":"c","after":{"u":"a","v":%d},"source":{"lsn":%[1]d}}`+"\n", lsn)
	}
	const truncate = `{"op":"t","source":{"lsn":5}}` + "\n"
	checkWith(t, Options{Removal: config.Removal{Removals: true}}, []fileCase{
		{"a row behind its truncate", "", insert(1) + truncate + insert(4) + insert(6), "a-1:1 clear - a-6:1", ""},
		{"a row ahead of it", "", insert(6) + insert(1) + truncate, "a-6:1 a-1:1 clear -", "the truncate on line 3"},
		{"a delete with only its key", "window-id-field=zone", `{"op":"d","before":{"id":7,"u":"","v":0,"zone":0},"after":null}`, anError, "REPLICA IDENTITY FULL"},
	})
}
