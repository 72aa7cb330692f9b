package times_test

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/slidematch/slidematch/internal/input/times"
)

func parse(t *testing.T, format, text string) (int64, error) {
	t.Helper()
	parser, err := times.New(format)
	if err != nil {
		t.Fatal(err)
	}
	return parser.Parse([]byte(text))
}

func TestSpellings(t *testing.T) {
	local := time.Local
	time.Local = time.FixedZone("EST", -5*3600)
	defer func() { time.Local = local }()

	for _, c := range []struct{ format, text, want string }{
		{"", "1766318400", "2025-12-21T12:00:00Z"},
		{"", "1766318400.0019", "2025-12-21T12:00:00.001Z"},
		{"", "1766318400,5", "2025-12-21T12:00:00.5Z"},
		{"", "1.7663184e9", "2025-12-21T12:00:00Z"},
		{"", "1766318400123", "2025-12-21T12:00:00.123Z"},
		{"", "1766318400123999", "2025-12-21T12:00:00.123Z"},
		{"", "1766318400123999999", "2025-12-21T12:00:00.123Z"},
		{"", "0", "1970-01-01T00:00:00Z"},
		{"", "-0.0001", "1969-12-31T23:59:59.999Z"},
		{"", "20251221120000", "2025-12-21T12:00:00Z"},
		{"", "2025-12-21", "2025-12-21T00:00:00Z"},
		{"", "2025-12-21T13:30:00.123456+01:30", "2025-12-21T12:00:00.123Z"},
		{"", "2025-12-21t12:00:00z", "2025-12-21T12:00:00Z"},
		{"", "2025-12-21 07:00:00-05", "2025-12-21T12:00:00Z"},
		{"", "2025-12-21 13:00:00 +0100 CET", "2025-12-21T12:00:00Z"},
		{"", "2025-12-21T13:00+01:00[Europe/Paris]", "2025-12-21T12:00:00Z"},
		{"", "2025-12-21 12:00:00,250 UTC", "2025-12-21T12:00:00.25Z"},
		{"", "20251221T120000Z", "2025-12-21T12:00:00Z"},
		{"", "2001/01/02 00:47", "2001-01-02T00:47:00Z"},
		{"", "2.1.2024 9:05", "2024-01-02T09:05:00Z"},
		{"", "21/12/2025", "2025-12-21T00:00:00Z"},
		{"", "12/21/2025 12:05:00 AM", "2025-12-21T00:05:00Z"},
		{"", "3/3/2025, 1:05\u202fpm", "2025-03-03T13:05:00Z"},
		{"", "Sun, 21 Dec 2025 12:00:00 GMT", "2025-12-21T12:00:00Z"},
		{"", "21/Dec/2025:13:00:00 +0100", "2025-12-21T12:00:00Z"},
		{"", "21-DEC-25", "2025-12-21T00:00:00Z"},
		{"", "December 21st, 2025 at 1:00 PM", "2025-12-21T13:00:00Z"},
		{"", "Sun Dec  7 12:00:00 +0000 2025", "2025-12-07T12:00:00Z"},
		{"", "Sun Dec 21 2025 13:00:00 GMT+0100 (Central European Time)", "2025-12-21T12:00:00Z"},
		{"ms", "1500", "1970-01-01T00:00:01.5Z"},
		{"s", "20240102", "1970-08-23T06:15:02Z"},
		{"us", "1500", "1970-01-01T00:00:00.001Z"},
		{"ns", "2000000", "1970-01-01T00:00:00.002Z"},
		{"excel", "45293.4166666667", "2024-01-02T10:00:00Z"},
		{"dmy", "01/02/24", "2024-02-01T00:00:00Z"},
		{"mdy", "01/02/2024", "2024-01-02T00:00:00Z"},
		{"%Y%m%d", "20240102", "2024-01-02T00:00:00Z"},
		{"%d/%m/%Y %H:%M", "1/02/2024 10:30", "2024-02-01T10:30:00Z"},
		{"%m-%d-%Y %H:%M:%S.%f%z", "01-02-2024 10:30:00.25+01:00", "2024-01-02T09:30:00.25Z"},
		{"dd/MM/yyyy HH:mm:ss", "01/02/2024 10:30:07", "2024-02-01T10:30:07Z"},
		{"MM/DD/YYYY", "01/02/2024", "2024-01-02T00:00:00Z"},
		{"yyyyMMddHHmm", "202401021030", "2024-01-02T10:30:00Z"},
		{"02/01/2006 15:04", "01/02/2024 10:30", "2024-02-01T10:30:00Z"},
	} {
		millis, err := parse(t, c.format, c.text)
		if got := time.UnixMilli(millis).UTC().Format(time.RFC3339Nano); err != nil || got != c.want {
			t.Errorf("%q as %q: got %s, %v; want %s", c.text, c.format, got, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		format, text string
		want         error
	}{
		{"", "01/02/2024", times.ErrDayOrMonth},
		{"", "01-02-2024 10:00", times.ErrDayOrMonth},
		{"", "24/01/15", times.ErrDayOrMonth},
		{"", "20240102", times.ErrDateOrEpoch},
		{"", "2024-01-02 10:00 EST", times.ErrZone},
		{"", "Tue Jan 2 10:00:00 CET 2024", times.ErrZone},
		{"%F %T %Z", "2024-01-02 10:00:00 EST", times.ErrZone},
		{"", "2024-01-02T10:00[Europe/Paris]", times.ErrUnknown},
		{"", "2023-02-29", times.ErrUnknown},
		{"", "2024-01-02 25:00", times.ErrUnknown},
		{"", "2024-01-02 13:00 pm", times.ErrUnknown},
		{"", "Jan 2 10:00:00", times.ErrUnknown},
		{"", "10:30", times.ErrUnknown},
		{"", "", times.ErrUnknown},
		{"dmy", "12/21/2025", times.ErrUnknown},
		{"", "1e30", times.ErrRange},
		{"s", "1766318400000", times.ErrRange},
		{"%Y%m%d", "2024-01-02", times.ErrMismatch},
	} {
		if millis, err := parse(t, c.format, c.text); !errors.Is(err, c.want) {
			t.Errorf("%q as %q: got %d, %v; want %v", c.text, c.format, millis, err, c.want)
		}
	}
	for _, format := range []string{"minutes", "%H:%M", "%d/%m/%Y %Q", "dd/MM"} {
		if _, err := times.New(format); err == nil {
			t.Errorf("the format %q was accepted", format)
		}
	}
}

func TestReadsWhatTheStandardLibraryWrites(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		zone := time.FixedZone("", (random.IntN(96)-48)*15*60)
		moment := time.Unix(2e8+random.Int64N(3e9), 0).In(zone)
		texts := []string{
			moment.Format(time.RFC3339), moment.Format(time.RFC1123Z), moment.Format(time.RubyDate), moment.UTC().Format(time.ANSIC),
			moment.UTC().String(), moment.UTC().Format("Jan 2, 2006 3:04:05 PM"), moment.UTC().Format("02.01.2006 15:04:05"),
		}
		for _, ticks := range []int64{moment.Unix(), moment.UnixMilli(), moment.UnixMicro(), moment.UnixNano()} {
			texts = append(texts, strconv.FormatInt(ticks, 10))
		}
		for _, text := range texts {
			if got, err := (times.Parser{}).ForCounts().Parse([]byte(text)); err != nil || got != moment.UnixMilli() {
				t.Fatalf("%q: got %d, %v; want %d", text, got, err, moment.UnixMilli())
			}
		}
	}
}

func TestAColumnSettlesDayAndMonth(t *testing.T) {
	for want, dates := range map[string][]string{
		"dmy": {"01/02/2024", "13/02/2024"},
		"mdy": {"01/02/2024", "02/13/2024"},
		"":    {"13/02/2024", "02/13/2024"},
	} {
		if got := times.Settled([][]byte{[]byte(dates[0]), []byte(dates[1])}); got != want {
			t.Errorf("%v: got %q, want %q", dates, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"1766318400.5", "-12.3456", "2025-12-21T13:30:00.123+01:30", "Sun, 21 Dec 2025 12:00:00 GMT", "1/2/24 3:04 pm"} {
		f.Add(seed)
	}
	strict := regexp.MustCompile(`^[1-8]\d{3}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-][01]\d:[0-5]\d)$`)
	seconds := regexp.MustCompile(`^-?\d{1,10}(\.\d{1,8})?$`)
	f.Fuzz(func(t *testing.T, text string) {
		got, err := times.Parser{}.ForCounts().Parse([]byte(text))
		if want, wantErr := time.Parse(time.RFC3339, text); wantErr == nil && strict.MatchString(text) && (err != nil || got != want.UnixMilli()) {
			t.Fatalf("got %d, %v; want %d", got, err, want.UnixMilli())
		}
		if seconds.MatchString(text) {
			exact, _ := new(big.Rat).SetString(text + "e3")
			if want := new(big.Int).Div(exact.Num(), exact.Denom()).Int64(); err != nil || got != want {
				t.Fatalf("got %d, %v; want %d", got, err, want)
			}
		}
		if parser, err := times.New(text); err == nil {
			_, _ = parser.Parse([]byte("01/02/2024"))
		}
	})
}
