package ipynb

import (
	"encoding/json"
	"regexp"
	"strings"
)

// The types of output.
const (
	Stream  = "stream"
	Display = "display_data"
	Result  = "execute_result"
	Failure = "error"
)

// An Output is one thing that a cell printed or displayed. Which fields are set
// depends on its type.
type Output struct {
	Data       Bundle          `json:"data,omitzero"`
	ErrorName  *string         `json:"ename,omitempty"`
	ErrorValue *string         `json:"evalue,omitempty"`
	Count      json.RawMessage `json:"execution_count,omitempty"`
	Metadata   Metadata        `json:"metadata,omitzero"`
	Name       string          `json:"name,omitempty"` // stdout or stderr
	Type       string          `json:"output_type"`
	Text       *Text           `json:"text,omitempty"`
	Traceback  []string        `json:"traceback,omitzero"`
}

// Printed returns the output for text written to the named stream.
func Printed(stream, text string) Output {
	t := Text(strings.ToValidUTF8(text, "\ufffd"))
	return Output{Type: Stream, Name: stream, Text: &t}
}

// Displayed returns the output for content given by MIME type.
func Displayed(content map[string]string) Output {
	data := Bundle{}
	for mime, text := range content {
		data[mime], _ = Text(text).MarshalJSON() // strings always encode
	}
	return Output{Type: Display, Data: data, Metadata: Metadata{}}
}

// Plain returns the output as plain text.
func (o Output) Plain() string {
	switch {
	case o.Text != nil:
		return string(*o.Text)
	case o.ErrorValue != nil:
		return *o.ErrorValue
	}
	return o.Data.Get("text/plain")
}

var terminalColour = regexp.MustCompile("\x1b\\[[0-9;]*m")

// Uncoloured returns text without the escapes that colour it on a terminal.
func Uncoloured(text string) string { return terminalColour.ReplaceAllString(text, "") }

// Append adds o to outputs, joining it to the last if they are the same stream.
func Append(outputs []Output, o Output) []Output {
	if n := len(outputs); n > 0 && o.Type == Stream && outputs[n-1].Name == o.Name {
		outputs[n-1] = Printed(o.Name, outputs[n-1].Plain()+o.Plain())
		return outputs
	}
	return append(outputs, o)
}

// A Bundle holds one piece of content in several MIME types.
type Bundle map[string]json.RawMessage

// Get returns the content of this type, or "" if there is none or it is not text.
func (b Bundle) Get(mime string) string {
	var t Text
	if json.Unmarshal(b[mime], &t) != nil {
		return ""
	}
	return string(t)
}
