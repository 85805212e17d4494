package data

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A layout is one way to see a file as a table.
type layout struct {
	separator byte
	width     int
	numeric   []bool   // for each column, whether it holds mostly numbers
	names     []string // nil without a header
	firstLine int      // where the data starts
	above     int      // how many lines above that were neither header nor blank
	doubt     error    // why the file cannot be read this way without an option

	// The evidence for this layout, from the first rows.
	sound, broken, textCells int
}

var excelHint = regexp.MustCompile(`^"?(?i:sep)=([,;|\t ])"?[,;\t]*\n`)

// detect tries each separator on the first rows, and keeps the one that gives
// the most convincing table.
func (o *options) detect(text string) (*layout, error) {
	separators := []byte{'\t', ';', '|', ',', ' '}
	if hint := excelHint.FindStringSubmatch(text[:min(len(text), 4096)]); hint != nil {
		o.separator = cmp.Or(o.separator, hint[1][0])
		o.skip[1] = true
	}
	if o.separator != 0 {
		return o.layoutWith(text, o.separator)
	}
	var best, narrow *layout
	var malformed error
	for _, separator := range separators {
		l, err := o.layoutWith(text, separator)
		if err != nil && err != errNoNumbers {
			malformed = err
		}
		if err == nil && l.width > 1 && (best == nil || l.beats(best)) {
			best = l
		}
		if err == nil && l.width == 1 && narrow == nil {
			narrow = l // one column, perhaps with a separator after it
		}
	}
	if best != nil && best.names != nil {
		return best, nil
	}

	// Rows such as 1,5 or 100 200 may each be a single number.
	single, err := o.layoutWith(text, oneColumn)
	switch {
	case best == nil && err != nil && narrow != nil:
		return narrow, nil
	case best == nil && err != nil:
		return nil, cmp.Or(malformed, err)
	case best == nil:
		return single, nil
	case err != nil || single.textCells > 0 || single.sound < best.sound:
		return best, nil
	case best.separator == ',' && o.decimal != 0:
		return map[byte]*layout{',': single, '.': best}[o.decimal], nil
	case single.names == nil && best.sound == single.sound:
		return best, nil
	case single.names != nil && best.sound < single.sound:
		return single, nil
	}
	return nil, fmt.Errorf("the rows from line %d on are ambiguous: pass data.Separator(%q) if %[2]q separates columns, or data.Separator(';') if each row is one number",
		single.firstLine, best.separator)
}

// beats compares l with a layout whose separator is rarer in ordinary text, and so wins a tie.
func (l *layout) beats(earlier *layout) bool {
	if l.hasSoundHeader() != earlier.hasSoundHeader() {
		return l.hasSoundHeader()
	}
	if a, b := l.sound-l.broken, earlier.sound-earlier.broken; a != b {
		return a > b
	}
	return earlier.separator == ',' && l.textCells < earlier.textCells
}

// hasSoundHeader discounts a header that is really a row cut in the wrong
// places, such as at its decimal commas.
func (l *layout) hasSoundHeader() bool {
	cutNumber := l.separator == ',' && spacedDecimal.MatchString(strings.Join(l.names, ","))
	return l.names != nil && !cutNumber && !slices.ContainsFunc(l.names, isLeftover)
}

var errNoNumbers = errors.New("found no rows of numbers: the file has only a header or text, or it needs data.Separator")

// leftover matches a field that shows a cut in the wrong place: numbers with
// another separator still attached.
var leftover = regexp.MustCompile(`^[-+\d.,]*[,;|]$|\d[;|\t]|[;|\t][-+]?\d`)

// spacedDecimal matches a number with a decimal comma, set off by spaces.
var spacedDecimal = regexp.MustCompile(`(^| )[-+]?\d+,\d+( |$)`)

func isLeftover(field string) bool { return leftover.MatchString(shorten(field)) }

func (o *options) ignores(line int) bool { return o.skip[line] || line < o.headerLine }

func (o *options) layoutWith(text string, separator byte) (*layout, error) {
	rows, err := sample(text, separator, o.ignores)
	l := &layout{separator: separator, width: o.commonWidth(rows)}
	if l.width == 0 {
		return nil, cmp.Or(err, errNoNumbers)
	}
	l.numeric = o.numericColumns(rows, l.width)
	l.doubt = o.findHeader(l, rows)
	for _, r := range rows {
		if r.line < l.firstLine || r.comment || !r.fits(l.width) {
			continue
		}
		l.sound++
		texts := slices.DeleteFunc(slices.Clone(r.fields), func(s string) bool { return o.classify(s) != textCell })
		l.textCells += len(texts)
		if slices.ContainsFunc(texts, isLeftover) || separator == ',' && spacedDecimal.MatchString(r.raw) && strings.Contains(trim(r.raw), " ") {
			l.broken++
		}
	}
	return l, nil
}

func (o *options) hasNumber(r record) bool {
	return !r.comment && slices.ContainsFunc(r.fields, func(s string) bool { return o.classify(s).isNumber() })
}

// commonWidth is the usual number of fields in a row with numbers, less those
// at the end that are always empty. It is 0 if there is no such row.
func (o *options) commonWidth(rows []record) int {
	withNumbers, all, used := map[int]int{}, map[int]int{}, map[int]int{}
	for _, r := range rows {
		if r.comment {
			continue
		}
		n := len(r.fields)
		all[n]++
		used[n] = max(used[n], r.used())
		if o.hasNumber(r) {
			withNumbers[n]++
		}
	}
	best := 0
	for _, r := range rows {
		if n := len(r.fields); withNumbers[n] > 0 && cmp.Or(withNumbers[n]-withNumbers[best], all[n]-all[best]) > 0 {
			best = n
		}
	}
	return used[best]
}

func (o *options) numericColumns(rows []record, width int) []bool {
	numbers, texts := make([]int, width), make([]int, width)
	started := false
	for _, r := range rows {
		if r.comment || !r.fits(width) {
			continue
		}
		if started = started || o.hasNumber(r); !started {
			continue
		}
		for j, cell := range r.fields[:width] {
			if k := o.classify(cell); k.isNumber() {
				numbers[j]++
			} else if k == textCell {
				texts[j]++
			}
		}
	}
	numeric := make([]bool, width)
	for j := range numeric {
		numeric[j] = numbers[j] > 0 && numbers[j] >= texts[j]
	}
	if !slices.Contains(numeric, true) {
		for j := range numeric {
			numeric[j] = numbers[j] > 0
		}
	}
	return numeric
}

func (l *layout) misfit(r record) error {
	n, hint := len(r.fields), ""
	if n > l.width {
		n, hint = r.used(), "quote any field that contains the separator, "
	}
	return fmt.Errorf("%v has %s, but the table has %s: %smend the line, or pass data.SkipLines(%d) or data.Separator",
		r, count(n, "field"), count(l.width, "column"), hint, r.line)
}

// isRemark reports whether a row is a comment, and not data that starts with
// #, as #N/A or a rank does.
func (l *layout) isRemark(r record) bool {
	return r.comment || !r.fits(l.width) && strings.HasPrefix(r.raw, "#") && !isMissing(r.fields[0])
}
