package decode

import (
	"encoding/base64"
	"encoding/json"
)

// spare returns room for a text that is made from the one being scanned.
func (d *Decoder) spare() []byte { return d.spliced[1][:0] }

func (d *Decoder) parseSpliced(text []byte) error {
	d.spliced = [2][]byte{text, d.spliced[0]}
	return d.parseJSON(text)
}

// openStrings rewrites a record whose envelope holds JSON in a string, as
// Debezium's for MongoDB does with after and before, and a CloudEvent may with its data.
func (d *Decoder) openStrings() error {
	if cloud := d.record.cloud; d.has(cloud.version) {
		if err := d.openString(d.record, cloud.data); err != nil {
			return err
		}
		if err := d.openBase64(); err != nil {
			return err
		}
	}
	outer := d.withinCloudEvent()
	if d.wraps(outer, outer.payload) {
		outer = outer.payload
	}
	if err := d.openString(outer, outer.after); err != nil {
		return err
	}
	return d.openString(outer, outer.before)
}

func isObject(text []byte) bool {
	start := skipSpace(text, 0)
	return start < len(text) && text[start] == '{' && json.Valid(text)
}

func (d *Decoder) openString(l, inner *layer) error {
	n := inner.self
	if !d.has(n) || n.kind != escapedString || d.holdsEdge(l, inner) {
		return nil
	}
	content, text := d.text(n), d.scanner.text
	if !isObject(content) {
		return nil
	}
	return d.parseSpliced(append(append(append(d.spare(), text[:n.start]...), content...), text[n.end:]...))
}

func (d *Decoder) openBase64() error {
	cloud := d.record.cloud
	if !d.has(cloud.encoded) || d.has(cloud.data.self) {
		return nil
	}
	content, ok := d.fromBase64(d.text(cloud.encoded))
	if !ok || !isObject(content) {
		return nil
	}
	text, end := d.scanner.text, cloud.encoded.end
	return d.parseSpliced(append(append(append(append(d.spare(), text[:end]...), `,"data":`...), content...), text[end:]...))
}

// fromBase64 returns bytes that are valid until the next text is scanned.
func (d *Decoder) fromBase64(text []byte) (decoded []byte, ok bool) {
	from := len(d.unescaped)
	var err error
	d.unescaped, err = base64.StdEncoding.AppendDecode(d.unescaped, text)
	return d.unescaped[from:], err == nil && len(text) > 0
}
