package data

import "fmt"

// Table is a set of named columns.
type Table struct {
	names []string
	cols  [][]float64
}

// Names returns the column names, in order.
func (t *Table) Names() []string { return append([]string(nil), t.names...) }

// Column returns a copy of the named column.
func (t *Table) Column(name string) ([]float64, error) {
	for j, n := range t.names {
		if n == name {
			return append([]float64(nil), t.cols[j]...), nil
		}
	}
	return nil, fmt.Errorf("data: no column %q among %q", name, t.names)
}
