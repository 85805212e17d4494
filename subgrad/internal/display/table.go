package display

import (
	"fmt"
	"html"
	"strconv"
	"strings"
	"unicode"

	eastasian "golang.org/x/text/width"
)

// A Table is a titled grid of plain text, with notes below it. Header may be
// nil, and rows may differ in length.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
	Notes  []string
}

// Show displays the table: as HTML in a notebook, as aligned text elsewhere.
func (t Table) Show() { Show(t.HTML(), t.String()) }

// The styles are inline because notebook viewers strip style sheets. They take
// their colour from the page, and rule in a grey that suits light and dark.
const (
	tableStyle = "border-collapse:collapse;table-layout:auto;width:auto;margin:4px 0;font-size:inherit"
	cellStyle  = "padding:3px 10px;vertical-align:top;"
	ruleStyle  = "border-bottom:1px solid #888"
)

// HTML returns the table as an HTML fragment, with all its text escaped.
func (t Table) HTML() string {
	var b strings.Builder
	b.WriteString(`<div style="margin:4px 0">`)
	if t.Title != "" {
		fmt.Fprintf(&b, `<div style="font-weight:bold">%s</div>`, escape(t.Title))
	}
	numeric := t.numericColumns()
	row := func(open, tag string, cells []string) {
		b.WriteString("\n" + open)
		for j, right := range numeric {
			style := "text-align:left"
			if right {
				style = "text-align:right"
			}
			if width(at(cells, j)) <= 18 { // only long cells give way
				style = "white-space:nowrap;" + style
			}
			fmt.Fprintf(&b, `<%s style="%s%s">%s</%[1]s>`, tag, cellStyle, style, escape(at(cells, j)))
		}
		b.WriteString("</tr>")
	}
	if len(numeric) > 0 {
		b.WriteString(`<table style="` + tableStyle + `">`)
		if len(t.Header) > 0 {
			b.WriteString("<thead>")
			row(`<tr style="`+ruleStyle+`">`, "th", t.Header)
			b.WriteString("</thead>")
		}
		b.WriteString("<tbody>")
		for _, cells := range t.Rows {
			row("<tr>", "td", cells)
		}
		b.WriteString("</tbody></table>")
	}
	for _, note := range t.Notes {
		fmt.Fprintf(&b, "\n<div style=\"margin:2px 0\">%s</div>", escape(note))
	}
	return b.String() + "</div>"
}

// escape keeps s as text. A dollar sign gets an element of its own, or Jupyter
// would typeset what lies between two of them.
func escape(s string) string {
	return strings.NewReplacer("\n", "<br>", "$", "<span>$</span>").Replace(html.EscapeString(s))
}

// String returns the table as aligned text, without a final newline.
func (t Table) String() string {
	var lines []string
	if t.Title != "" {
		lines = append(lines, t.Title)
	}
	rows := t.Rows
	if len(t.Header) > 0 {
		rows = append([][]string{t.Header}, rows...)
	}
	numeric := t.numericColumns()
	widths := make([]int, len(numeric))
	for _, cells := range rows {
		for j, cell := range cells {
			widths[j] = max(widths[j], width(oneLine(cell)))
		}
	}
	for _, cells := range rows {
		var line strings.Builder
		for j, cell := range cells {
			cell = oneLine(cell)
			padding := strings.Repeat(" ", widths[j]-width(cell))
			if numeric[j] {
				line.WriteString("  " + padding + cell)
			} else {
				line.WriteString("  " + cell + padding)
			}
		}
		lines = append(lines, strings.TrimRight(line.String(), " "))
	}
	return strings.Join(append(lines, t.Notes...), "\n")
}

// numericColumns reports for each column whether it holds only numbers, and so
// is aligned to the right.
func (t Table) numericColumns() []bool {
	columns := len(t.Header)
	for _, cells := range t.Rows {
		columns = max(columns, len(cells))
	}
	numeric := make([]bool, columns)
	for j := range numeric {
		for _, cells := range t.Rows {
			cell := strings.Trim(at(cells, j), "-−–—%")
			if cell == "" {
				continue
			}
			_, err := strconv.ParseFloat(strings.ReplaceAll(cell, "∞", "Inf"), 64)
			if numeric[j] = err == nil; err != nil {
				break
			}
		}
	}
	return numeric
}

func at(cells []string, j int) string {
	if j < len(cells) {
		return cells[j]
	}
	return ""
}

// width returns the number of terminal columns that s takes.
func width(s string) int {
	n := 0
	for _, r := range s {
		switch kind := eastasian.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == eastasian.EastAsianWide || kind == eastasian.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
