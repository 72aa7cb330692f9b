package decode

import (
	"bytes"
	"encoding/hex"
	"unicode/utf8"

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

// CheckKey refuses a key that is too long for a window id.
func (d *Decoder) CheckKey(key []byte) *input.Refusal {
	if len(key) > d.limits.MaxNameBytes {
		return input.Refuse(input.NameTooLong, "the key has %d bytes, and --max-name-bytes is %d; if the key is not the window id, give --window-id-field", len(key), d.limits.MaxNameBytes)
	}
	return nil
}
