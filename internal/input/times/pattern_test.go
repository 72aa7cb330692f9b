package times_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/slidematch/slidematch/internal/input/times"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

func TestPatterns(t *testing.T) {
	const want = "2024-03-05T10:07:30Z"
	for _, c := range []struct{ format, text, want string }{
		{"yyyy-MM-dd HH.mm.ss", "2024-03-05 10.07.30", want},
		{"yyyy-MM-dd HH-mm-ss", "2024-03-05 10-07-30.25", "2024-03-05T10:07:30.25Z"},
		{"ss:mm:HH dd.MM.yyyy", "30:07:10 05.03.2024", want},
		{"YYYY-MM-DD HH:MM:SS", "2024-03-05 10:07:30", want},
		{"dd/mm/yyyy hh:mm:ss", "5/3/2024 22:07:30", "2024-03-05T22:07:30Z"},
		{"yyyy-MM-ddTHH:mm:ss.SSSZ", "2024-03-05T11:07:30+01:00", want},
		{"yyyy-MM-dd'T'HH:mm[:ss]['Z']", "2024-03-05T10:07", "2024-03-05T10:07:00Z"},
		{"MMM d yyyy h:mm:ss a", "Mar  5 2024 12:07:30\u202fAM", "2024-03-05T00:07:30Z"},
		{"yyyy-MM-dd HH:mm:ssXXX'['VV']'", "2024-03-05 11:07:30+01:00[Europe/Paris]", want},
		{"%Y%m%d %H%M%S", "20240305 100730", want},
		{"%y%m%d_%H%M run 1", "240305_1007 run 1", "2024-03-05T10:07:00Z"},
		{"%a %b %e %T %Z %Y", "Tue Mar  5 10:07:30 UTC 2024", want},
		{"%Y-%j", "2024-065", "2024-03-05T00:00:00Z"},
		{"days", "20443", "2025-12-21T00:00:00Z"},
		{"days", "-1.5", "1969-12-30T12:00:00Z"},
	} {
		millis, err := parse(t, c.format, c.text)
		if got := time.UnixMilli(millis).UTC().Format(time.RFC3339Nano); err != nil || got != c.want {
			t.Errorf("%q as %q: got %s, %v; want %s", c.text, c.format, got, err, c.want)
		}
	}
	for _, c := range []struct {
		format, text string
		want         error
	}{
		{"yyyyMMdd", "2024035", times.ErrMismatch},
		{"yyyy-MM-dd", "24-03-05", times.ErrMismatch},
		{"yyyy-MM-dd", "2023-02-29", times.ErrMismatch},
		{"yyyy-DDD", "2023-366", times.ErrMismatch},
		{"yyyy-MM-dd hh:mm a", "2024-03-05 13:07 PM", times.ErrMismatch},
		{"yyyy-MM-dd HH:mm z", "2024-03-05 10:07 CST", times.ErrZone},
	} {
		if millis, err := parse(t, c.format, c.text); !errors.Is(err, c.want) {
			t.Errorf("%q as %q: got %d, %v; want %v", c.text, c.format, millis, err, c.want)
		}
	}
	for format, want := range map[string]string{"yyyy-ww-dd": "the letter w", "yyyy-MM-dd 'at": "not closed", "%F %Q": `"%Q"`, "MM-dd": "lacks the year"} {
		if _, err := times.New(format); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", format, err, want)
		}
	}
}

// javaWriter prints, for each pattern, lines of the pattern, a time and its spelling.
const javaWriter = `import java.time.*;
class Writer {
  public static void main(String[] patterns) {
    var random = new java.util.Random(1);
    for (String pattern : patterns) for (int i = 0; i < 200; i++) {
      long millis = random.nextLong(3_000_000_000L) * 1000 + (pattern.contains("S") ? random.nextInt(1000) : 0);
      var zone = ZoneOffset.ofTotalSeconds(pattern.matches(".*[XxZO]") ? random.nextInt(-40, 40) * 900 : 0);
      var format = java.time.format.DateTimeFormatter.ofPattern(pattern, java.util.Locale.US);
      System.out.println(pattern + "|" + millis + "|" + format.format(Instant.ofEpochMilli(millis).atZone(zone)));
    }
  }
}`

func TestReadsWhatJavaWrites(t *testing.T) {
	patterns := []string{
		"yyyy-MM-dd HH.mm.ss", "yyyyMMddHHmmssSSS", "uuuu-MM-dd'T'HH:mm:ss.SSSXXX", "M/d/yy h:m:s a", "EEE, dd MMM yyyy HH:mm:ss Z",
		"EEEE, MMMM d, y 'at' K 'o''clock' a, mm''ss", "yyyy-DDD kk:mm:ss,SSSSSS x", "dd.LL.yyyy HH'h'mm[:ss[.SSS]] O", "ss mm HH dd MM yyyy X",
	}
	source := filepath.Join(t.TempDir(), "Writer.java")
	if err := os.WriteFile(source, []byte(javaWriter), 0o600); err != nil {
		t.Fatal(err)
	}
	written, err := exec.CommandContext(t.Context(), testtool.Path(t, "java"), append([]string{source}, patterns...)...).Output()
	lines := strings.Split(strings.TrimSpace(string(written)), "\n")
	if err != nil || len(lines) != 200*len(patterns) {
		t.Fatalf("Java wrote %d lines: %v", len(lines), err)
	}
	for _, line := range lines {
		cells := strings.Split(line, "|")
		if got, err := parse(t, cells[0], cells[2]); err != nil || strconv.FormatInt(got, 10) != cells[1] {
			t.Fatalf("%s: got %d, %v", line, got, err)
		}
	}
}

func FuzzPatterns(f *testing.F) {
	f.Add("yyyy-MM-dd['T'HH:mm:ss.SSSXXX]", "2024-03-05T10:07:30.5+01:00")
	f.Add("%y%j %I%p %Z", "24065 10pm UTC")
	f.Fuzz(func(t *testing.T, pattern, text string) {
		parser, err := times.New(pattern)
		if err != nil {
			return
		}
		if millis, err := parser.Parse([]byte(text)); err == nil {
			if year := time.UnixMilli(millis).UTC().Year(); year < 1 || year > 9999 {
				t.Fatalf("got the year %d", year)
			}
		}
	})
}
