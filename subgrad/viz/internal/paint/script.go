package paint

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/plot/vg"
)

// run is a stretch of text on one level: −1 below the line, 0 on it, 1 above.
type run struct {
	text  string
	level int
}

func (r run) metrics(full vg.Length) (size, rise vg.Length) {
	switch r.level {
	case -1:
		return 0.76 * full, -0.22 * full
	case 1:
		return 0.76 * full, 0.38 * full
	}
	return full, 0
}

// Fonts have few of Unicode's small letters, and those do not match, so they
// are set as ordinary letters, small.
var scripts = []struct {
	level        int
	small, plain []rune
}{
	{1, []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇⁱʲᵏᵐⁿᵖᵗˣʸᵀ"), []rune("0123456789+−()abijkmnptxyT")},
	{-1, []rune("₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₐₑᵢⱼₖₘₙₚₜₓ"), []rune("0123456789+−()aeijkmnptx")},
}

// markup matches _{…} and ^{…}, and the scripts that the library prints
// without braces. Any other underscore, as in a column's name, stays.
var markup = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`[_^]\{[^{}]*\}|_best\b|‖∞|\^[0-9]+(\.[0-9]+)?`)
})

func parse(line string) []run {
	var runs []run
	add := func(text string, level int) {
		if n := len(runs) - 1; n >= 0 && runs[n].level == level {
			runs[n].text += text
		} else {
			runs = append(runs, run{text, level})
		}
	}
	plain := func(text string) {
		for _, r := range text {
			level := 0
			for _, s := range scripts {
				if i := slices.Index(s.small, r); i >= 0 {
					r, level = s.plain[i], s.level
				}
			}
			add(string(r), level)
		}
	}
	done := 0
	for _, m := range markup().FindAllStringIndex(line, -1) {
		plain(line[done:m[0]])
		switch found := line[m[0]:m[1]]; found[0] {
		case '_':
			add(strings.Trim(found[1:], "{}"), -1)
		case '^':
			add(strings.Trim(found[1:], "{}"), 1)
		default:
			add("‖", 0)
			add("∞", -1)
		}
		done = m[1]
	}
	plain(line[done:])
	return runs
}
