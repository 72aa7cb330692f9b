package edgefile

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input/bounded"
	"github.com/slidematch/slidematch/internal/input/charset"
	"github.com/slidematch/slidematch/internal/input/tablefile"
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
	// table is set before the first chunk too, if the file is a binary one.
	table *tablefile.Table
	// size is 0 for a pipe.
	size int64
	// err is set before chunks is closed.
	err error
}

func newFeed(ctx context.Context, file io.Reader, settings config.File) *feed {
	f := &feed{chunks: make(chan []byte, chunksAhead)}
	if stored, ok := file.(*io.SectionReader); ok {
		f.size = stored.Size()
	}
	f.ctx, f.stop = context.WithCancel(ctx)
	go func() {
		defer close(f.chunks)
		f.err = f.run(file, settings)
		if errors.Is(f.err, io.ErrUnexpectedEOF) {
			f.err = errors.New("the compressed data is cut short")
		}
	}()
	return f
}

// newMemory bounds what a parser holds by the size of the file.
func (f *feed) newMemory() *bounded.Memory {
	return &bounded.Memory{FileSize: func() int64 { return cmp.Or(f.size, f.consumed.Load()) }}
}

func (f *feed) run(file io.Reader, settings config.File) error {
	raw := bufio.NewReaderSize(counter{file, &f.consumed}, chunkSize)
	plain, release, err := decompress(raw)
	if err != nil {
		return err
	}
	defer release()
	in := bufio.NewReaderSize(plain, chunkSize)
	head, err := peek(in, 6)
	if err != nil {
		return err
	}
	var text io.Reader
	if open := tablefile.Opener(head); open != nil {
		stored, _ := file.(*io.SectionReader)
		if plain != io.Reader(raw) {
			stored = nil
		}
		text, release, err = f.openBinary(open, in, stored, settings)
		defer release()
	} else {
		text, err = f.transcode(in, settings.Encoding)
	}
	if err != nil {
		return err
	}
	return f.send(text)
}

func (f *feed) send(text io.Reader) error {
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

type counterAt struct {
	in    io.ReaderAt
	count *atomic.Int64
}

func (c counterAt) ReadAt(p []byte, offset int64) (int, error) {
	n, err := c.in.ReadAt(p, offset)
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
	{"\xd0\xcf\x11\xe0", "an old or encrypted spreadsheet; save it as CSV, or as .xlsx with no password"},
	{"ARROW1\x00", "in Arrow's Feather format; save it as Parquet"},
	{"MATLAB 5.0 MAT", "MATLAB's; save the matrix as CSV or with numpy.save"},
	{"\x80\x04\x95", "a Python pickle; save it as Parquet, as CSV or with numpy.save"},
	{"\x80\x05\x95", "a Python pickle; save it as Parquet, as CSV or with numpy.save"},
	{"Obj\x01", "an Avro container; export it as JSON Lines"},
	{"\xfd7zXZ", "compressed with xz; pipe it through xz -dc"},
	{"\x1f\x8b", "compressed twice; unpack it once"},
}

func (f *feed) transcode(in *bufio.Reader, encoding string) (io.Reader, error) {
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
