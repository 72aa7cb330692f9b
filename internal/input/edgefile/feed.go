package edgefile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/slidematch/slidematch/internal/input/charset"
)

const (
	chunkSize   = 64 << 10
	chunksAhead = 8
)

// feed reads, decompresses and transcodes ahead of the parser, in a goroutine.
// So a read that blocks on a pipe never keeps the parser from being cancelled.
type feed struct {
	ctx    context.Context
	stop   context.CancelFunc
	chunks chan []byte
	// consumed counts the file's own bytes.
	consumed atomic.Int64
	// encoding is set before the first chunk is sent, if a mark or a setting gave it.
	encoding string
	// err is set before chunks is closed.
	err error
}

func newFeed(ctx context.Context, file io.Reader, encoding string) *feed {
	f := &feed{chunks: make(chan []byte, chunksAhead)}
	f.ctx, f.stop = context.WithCancel(ctx)
	go func() {
		defer close(f.chunks)
		f.err = f.run(file, encoding)
		if errors.Is(f.err, io.ErrUnexpectedEOF) {
			f.err = errors.New("the compressed data is cut short")
		}
	}()
	return f
}

func (f *feed) run(file io.Reader, encoding string) error {
	plain, release, err := decompress(bufio.NewReaderSize(counter{file, &f.consumed}, chunkSize))
	if err != nil {
		return err
	}
	defer release()
	text, err := f.transcode(bufio.NewReaderSize(plain, chunkSize), encoding)
	if err != nil {
		return err
	}
	// Two more than the channel holds: one being filled, and one being copied out.
	var buffers [chunksAhead + 2][]byte
	for i := 0; ; i = (i + 1) % len(buffers) {
		if buffers[i] == nil {
			buffers[i] = make([]byte, chunkSize)
		}
		n, err := text.Read(buffers[i])
		select {
		case f.chunks <- buffers[i][:n]:
		case <-f.ctx.Done():
			return f.ctx.Err()
		}
		if err != nil {
			return err
		}
	}
}

type counter struct {
	in    io.Reader
	count *atomic.Int64
}

func (c counter) Read(p []byte) (int, error) {
	n, err := c.in.Read(p)
	c.count.Add(int64(n))
	return n, err
}

// peek returns up to n bytes. A bufio.Reader reports an error only once, so it must not be dropped.
func peek(in *bufio.Reader, n int) ([]byte, error) {
	head, err := in.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// decompress goes by the first bytes, not by the name, which standard input lacks.
func decompress(in *bufio.Reader) (plain io.Reader, release func(), err error) {
	head, err := peek(in, 5)
	release = func() {}
	switch magic := string(head[:min(len(head), 4)]); {
	case err != nil:
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		plain, err = gzip.NewReader(in)
	case magic == "\x28\xb5\x2f\xfd", magic == "\x50\x2a\x4d\x18": // pzstd begins with a skippable frame
		decoder, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1))
		if err != nil {
			return nil, nil, err
		}
		return decoder, decoder.Close, nil
	case len(head) == 5 && magic[:3] == "BZh" && head[4] == '1':
		plain = bzip2.NewReader(in)
	default:
		plain = in
	}
	return plain, release, err
}

var binaryForms = []struct{ magic, advice string }{
	{"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"},
	{"\xd0\xcf\x11\xe0", "a spreadsheet; save it as CSV"},
	{"PAR1\x15", "Parquet; export it as CSV or JSON Lines"},
	{"Obj\x01", "an Avro container; export it as JSON Lines"},
	{"\xfd7zXZ", "compressed with xz; pipe it through xz -dc"},
	{"\x1f\x8b", "compressed twice; unpack it once"},
}

func (f *feed) transcode(in *bufio.Reader, encoding string) (io.Reader, error) {
	if _, err := peek(in, 5); err != nil {
		return nil, err
	}
	head, _ := in.Peek(min(in.Buffered(), 512))
	for _, form := range binaryForms {
		if bytes.HasPrefix(head, []byte(form.magic)) {
			return nil, fmt.Errorf("the file is %s", form.advice)
		}
	}
	if len(head) > 262 && string(head[257:262]) == "ustar" && bytes.IndexByte(head, 0) >= 0 {
		return nil, errors.New("the file is a tar archive; unpack it")
	}
	if marked, size := charset.Marked(head); size > 0 {
		f.encoding = marked
		_, _ = in.Discard(size) // they are buffered
	} else if encoding != auto {
		f.encoding = encoding
	} else if wide, ok := charset.Wide(head); ok {
		f.encoding = wide
	}
	if f.encoding == "" || charset.IsUTF8(f.encoding) {
		return in, nil
	}
	return charset.Named(f.encoding).NewDecoder().Reader(in), nil
}
