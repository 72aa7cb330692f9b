package bounded

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	longestToken = 4 << 20
	deepest      = 100
)

// XML reads elements in memory that does not depend on the document. It ignores name spaces.
type XML struct {
	decoder *xml.Decoder
	in      tokenBytes
	depth   int
	text    []byte
}

// tokenBytes counts the bytes of the token at hand, which the decoder gathers whole.
type tokenBytes struct {
	*bufio.Reader
	count int
}

var errLongToken = fmt.Errorf("an XML tag or text is longer than %d MiB", longestToken>>20)

func (t *tokenBytes) ReadByte() (byte, error) {
	if t.count++; t.count > longestToken {
		return 0, errLongToken
	}
	return t.Reader.ReadByte()
}

// NewXML reads a document. Transcode is called if that declares another encoding than UTF-8, and may be nil.
func NewXML(in io.Reader, transcode func(encoding string, in io.Reader) (io.Reader, error)) *XML {
	x := &XML{in: tokenBytes{Reader: bufio.NewReaderSize(in, 64<<10)}}
	x.decoder = xml.NewDecoder(&x.in)
	if transcode != nil {
		x.decoder.CharsetReader = func(encoding string, _ io.Reader) (io.Reader, error) {
			text, err := transcode(encoding, x.in.Reader)
			x.in.Reader = bufio.NewReader(text)
			return &x.in, err
		}
	}
	return x
}

// Line returns the line that has been reached.
func (x *XML) Line() int64 {
	line, _ := x.decoder.InputPos()
	return int64(line)
}

// Element is an opening tag.
type Element struct {
	Name       string
	attributes []xml.Attr
	depth      int
}

// Document is the parent of the root.
var Document Element

// Attribute returns "" if there is none of that name.
func (e Element) Attribute(name string) string {
	if i := slices.IndexFunc(e.attributes, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return e.attributes[i].Value
	}
	return ""
}

func (x *XML) token() (xml.Token, error) {
	x.in.count = 0
	token, err := x.decoder.RawToken()
	switch token.(type) {
	case xml.StartElement:
		if x.depth++; x.depth > deepest {
			return nil, fmt.Errorf("the XML is nested more than %d deep", deepest)
		}
	case xml.EndElement:
		x.depth--
	}
	if errors.Is(err, io.EOF) && x.depth > 0 {
		return nil, errors.New("the XML is cut short")
	}
	return token, err
}

// Child returns the next child of an element, passing over what is left of the last one. At the end it returns io.EOF.
func (x *XML) Child(parent Element) (Element, error) {
	for x.depth >= parent.depth {
		token, err := x.token()
		if err != nil {
			return Element{}, err
		}
		if start, ok := token.(xml.StartElement); ok && x.depth == parent.depth+1 {
			return Element{start.Name.Local, start.Attr, x.depth}, nil
		}
	}
	return Element{}, io.EOF
}

// Children visits the remaining children of an element.
func (x *XML) Children(parent Element, visit func(Element) error) error {
	for {
		child, err := x.Child(parent)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(child)
		}
		if err != nil {
			return err
		}
	}
}

// Text returns all the text within an element that has just been opened. It is valid until the next call.
func (x *XML) Text(e Element) ([]byte, error) {
	for x.text = x.text[:0]; x.depth >= e.depth; {
		token, err := x.token()
		if err != nil {
			return nil, err
		}
		if text, ok := token.(xml.CharData); ok {
			x.text = append(x.text, text...)
		}
		if len(x.text) > longestToken {
			return nil, errLongToken
		}
	}
	return x.text, nil
}
