package ipynb

import (
	"encoding/json"
	"slices"
)

// Metadata keeps every key as it was read, whether or not the course knows it.
type Metadata map[string]json.RawMessage

// MarshalJSON writes nil metadata as an empty object, as the format requires.
func (m Metadata) MarshalJSON() ([]byte, error) {
	if m == nil {
		return []byte("{}"), nil
	}
	return marshal(map[string]json.RawMessage(m))
}

// Get returns the value under key. What is absent or malformed is left zero.
func Get[T any](m Metadata, key string) T {
	var v T
	_ = json.Unmarshal(m[key], &v)
	return v
}

// Set stores v, which must be encodable as JSON, under key.
func Set[T any](m *Metadata, key string, v T) {
	b, err := marshal(v)
	if err != nil {
		panic(err)
	}
	if *m == nil {
		*m = Metadata{}
	}
	(*m)[key] = b
}

// The cell tags that the course knows.
const (
	Live   = "live"   // needs a live kernel and a browser, and is never run for the reader
	Varies = "varies" // prints numbers that differ from run to run, such as timings
)

// Tagged reports whether the cell has the tag.
func (c Cell) Tagged(tag string) bool {
	return slices.Contains(Get[[]string](c.Metadata, "tags"), tag)
}

// Runs reports whether running the notebook runs this cell.
func (c Cell) Runs() bool { return c.Type == Code && !c.Tagged(Live) }

// Grading is a cell's nbgrader metadata.
type Grading struct {
	Grade    bool    `json:"grade"`
	ID       string  `json:"grade_id"`
	Locked   bool    `json:"locked"`
	Points   float64 `json:"points"`
	Solution bool    `json:"solution"`
	Task     bool    `json:"task"`
}

// Grading returns the cell's nbgrader metadata, which is zero if it has none.
func (c Cell) Grading() Grading { return Get[Grading](c.Metadata, "nbgrader") }
