package record

import (
	"fmt"
	"strings"
	"testing"

	"github.com/subgradient/subgradient/notebooks/internal/ipynb"
)

// ran returns a notebook of one cell that printed text and drew a figure.
func ran(text, drawing string) *ipynb.Notebook {
	return ipynb.New(ipynb.Cell{Type: ipynb.Code, Source: "source", Count: 1, Outputs: []ipynb.Output{
		ipynb.Printed("stdout", text),
		ipynb.Displayed(map[string]string{"text/plain": "Gap", "text/html": `<img src="data:` + drawing + `">`}),
	}})
}

func TestStale(t *testing.T) {
	const text = "gap  0.0123 after 1,200 steps\n"
	for name, c := range map[string]struct {
		fresh           *ipynb.Notebook
		edit            func(*ipynb.Cell)
		here, elsewhere string // the complaint with the same arithmetic, and with another
	}{
		"unchanged":     {fresh: ran(text, "a")},
		"other digits":  {fresh: ran("gap -1.2e-17 after 987 steps\n", "a"), here: "0.0123"},
		"other drawing": {fresh: ran(text, "b"), here: "data:b"},
		"other words":   {fresh: ran("error  0.0123 after 1,200 steps\n", "a"), here: "error", elsewhere: "error"},
		"another line":  {fresh: ran(text+text, "a"), here: "gap", elsewhere: "gap"},
		"not a number":  {fresh: ran("gap NaN after 1,200 steps\n", "a"), here: "NaN", elsewhere: "NaN"},
		"new figure":    {ran(text, "a"), func(c *ipynb.Cell) { c.Outputs = c.Outputs[:1] }, "display", "display"},
		"edited source": {ran(text, "a"), func(c *ipynb.Cell) { c.Source += " " }, "source", "source"},
		"moved":         {ran(text, "a"), func(c *ipynb.Cell) { c.Count++ }, "moved", "moved"},
		"tagged varies": {fresh: ran("gap 7 after 8 steps\n", "b"), edit: func(c *ipynb.Cell) { ipynb.Set(&c.Metadata, "tags", []string{ipynb.Varies}) }},
	} {
		committed := ran(text, "a")
		Stamp(committed)
		if c.edit != nil {
			c.edit(&committed.Cells[0])
		}
		for _, want := range []string{c.here, c.elsewhere} {
			if err := Stale(committed, c.fresh); (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%s: got %v, want %q", name, err, want)
			}
			ipynb.Set(&committed.Metadata, key, stamp{Arithmetic: "another"})
		}
	}
}
