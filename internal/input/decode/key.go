package decode

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
)

const hexPrefix = "hex:"

// WindowID returns the window id that a record's key names: the key itself, or
// "hex:" and its bytes if it is not UTF-8. Different keys give different ids.
func WindowID(key []byte) string {
	if needsHex(key) {
		return hexPrefix + hex.EncodeToString(key)
	}
	return string(key)
}

// KeyOf undoes [WindowID].
func KeyOf(windowID string) []byte {
	if key := []byte(windowID); !needsHex(key) {
		return key
	}
	key, _ := hex.DecodeString(windowID[len(hexPrefix):])
	return key
}

// needsHex is also true of a key that spells the id of another key.
func needsHex(key []byte) bool {
	if !utf8.Valid(key) {
		return true
	}
	digits, ok := bytes.CutPrefix(key, []byte(hexPrefix))
	if !ok {
		return false
	}
	other, err := hex.AppendDecode(nil, digits)
	return err == nil && needsHex(other)
}

// CheckKey refuses a key that is too long for a window id, and warns of one that looks serialised.
func (d *Decoder) CheckKey(key []byte) *input.Refusal {
	if !d.sawOddKey && d.keyFormat == "" && !d.options.RowKeys && looksSerialised(key) {
		d.sawOddKey = true
		d.warn("the keys look serialised, and each is taken byte for byte as a window id; if they hold window ids, give --key-format; " + ifRows)
	}
	if len(key) > d.limits.MaxNameBytes {
		return input.Refuse(input.NameTooLong, "the key has %d bytes, and --max-name-bytes is %d; if the key is not the window id, give --window-id-field", len(key), d.limits.MaxNameBytes)
	}
	return nil
}

const ifRows = "if they name rows, as Debezium's do, give --window-id-field or --fixed-window-id, or else each row is matched apart from the others"

func isText(key []byte) bool {
	return utf8.Valid(key) && !slices.ContainsFunc(key, func(c byte) bool { return c < ' ' })
}

func looksSerialised(key []byte) bool {
	return !isText(key) || bytes.IndexAny(key, `"{[`) == 0 && json.Valid(key)
}

// WindowKey returns what the key of the record just decoded holds under --key-format.
// Its errors are like those of [Decoder.Decode], and the result is valid until the next record.
func (d *Decoder) WindowKey(ctx context.Context, key []byte) ([]byte, error) {
	switch {
	case len(key) == 0 || d.keyFormat == "" || d.keyFormat == config.KeyString:
		return key, nil
	case d.keyFormat == config.KeyInteger:
		return d.integerKey(key)
	}
	err := d.parseKey(ctx, key)
	refusal, refused := errors.AsType[*input.Refusal](err)
	switch {
	case refused && isText(key) && bytes.IndexAny(key, `"{[`) != 0: // another producer's plain string
		return key, nil
	case refused:
		return nil, input.Refuse(input.BadKey, "the key is not what --key-format says: %s", refusal.Detail)
	case err != nil:
		return nil, err
	}
	id, column := d.keys.soleValue()
	if d.changed && !d.sawOddKey && bytes.HasSuffix(bytes.ToLower(column), []byte("id")) {
		d.sawOddKey = true
		d.warn("the keys of a database's changes are taken for window ids; " + ifRows)
	}
	return id, nil
}

// integerKey reads what Kafka's serializers of shorts, integers and longs write.
func (d *Decoder) integerKey(key []byte) ([]byte, error) {
	var n int64
	switch len(key) {
	case 2:
		n = int64(int16(binary.BigEndian.Uint16(key)))
	case 4:
		n = int64(int32(binary.BigEndian.Uint32(key)))
	case 8:
		n = int64(binary.BigEndian.Uint64(key))
	default:
		return nil, input.Refuse(input.BadKey, "the key, %s, has %d bytes, and an integer has 2, 4 or 8; for digits, give --key-format string", input.Quote(key), len(key))
	}
	from := len(d.unescaped)
	d.unescaped = strconv.AppendInt(d.unescaped, n, 10)
	return d.unescaped[from:], nil
}

func (d *Decoder) parseKey(ctx context.Context, key []byte) error {
	if d.keys == nil {
		d.keys = d.Clone()
		d.keys.record, d.keys.isKeys = newLayers(withinRow(d.mapping), d.options.Tickets != nil), true
	}
	d.keys.headers = d.headers
	return d.keys.parse(ctx, key)
}

// keyLayer returns the key just parsed, out of Kafka Connect's envelope.
func (d *Decoder) keyLayer() *layer {
	l := d.record
	if d.has(l.schema) && d.has(l.payload.self) {
		d.applySchema(l)
		return l.payload
	}
	return l
}

// lastField counts a key's fields. The last has the key's meaning, which is its own if it is the only one.
func (d *Decoder) lastField(key *node) (last node, name []byte, fields int) {
	last.meaning, last.declaredAt = key.meaning, key.declaredAt
	for name, last.span = range d.members(key.span) {
		fields++
	}
	return last, name, fields
}

// soleValue gives a key of one field as that field's value, and a key of several as JSON
// with no spaces and its fields in order, so that every serializer's comes to the same.
func (d *Decoder) soleValue() (value, name []byte) {
	self := d.keyLayer().self
	last, name, fields := d.lastField(self)
	switch fields {
	case 1:
		return d.keyText(&last), name
	case 0:
		return d.keyText(self), nil
	}
	var object map[string]any
	reader := json.NewDecoder(bytes.NewReader(d.text(self)))
	reader.UseNumber()
	_ = reader.Decode(&object) // the scan has checked it
	value, _ = json.Marshal(object)
	return value, nil
}
