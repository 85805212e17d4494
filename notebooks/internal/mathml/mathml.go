// Package mathml turns the TeX of a mathematics textbook into MathML Core, which
// browsers typeset without scripts or a network.
//
// It accepts only what Jupyter's MathJax accepts too, and reports anything else.
package mathml

import (
	"fmt"
	"html"
	"strings"
)

// Convert returns a math element for tex: a displayed formula, or one in a line
// of text. It relies on the rules in Style.
func Convert(tex string, display bool) (markup string, err error) {
	defer func() {
		switch fault := recover().(type) {
		case nil:
		case syntaxError:
			err = fmt.Errorf("%s in $%s$", string(fault), strings.Join(strings.Fields(tex), " "))
		default:
			panic(fault)
		}
	}()
	p := &parser{rest: tex}
	body := p.row()
	if p.peek() != "" {
		p.unexpected()
	}
	mode := "inline"
	if display {
		mode = "block"
	}
	return fmt.Sprintf(`<math display="%s" aria-label="%s">%s%s</math>`, mode, html.EscapeString(strings.TrimSpace(tex)), body, p.tag), nil
}

// Style is the CSS for what MathML Core leaves to style sheets.
const Style = `
mtd { padding: 0.2em 0.45em }
mtd:first-child { padding-left: 0.1em }
mtd:last-child { padding-right: 0.1em }
mtd.l { text-align: left; text-align: -webkit-left; text-align: -moz-left }
mtd.r { text-align: right; text-align: -webkit-right; text-align: -moz-right }
mtable.aligned > mtr > mtd { padding: 0.3em 0 }
mtable.aligned > mtr > mtd.r:not(:first-child) { padding-left: 2em }
mtable.small > mtr > mtd { padding: 0.05em 0.2em }
mrow.overline { border-top: 0.05em solid; padding-top: 0.12em }
mrow.underline { border-bottom: 0.05em solid; padding-bottom: 0.12em }
mrow.boxed { border: 0.05em solid; padding: 0.35em }
`

// A class decides the space around an atom, as in TeX.
type class int

const (
	ordinary class = iota
	operator       // ∑, max
	binary
	relation
	opening
	closing
	punctuation
	inner // a fenced group, or dots
	glue  // explicit space, which its neighbours ignore
)

// An atom is one MathML element.
type atom struct {
	markup string
	class  class
	limits bool // its scripts go below and above it
}

// gap returns the space between two atoms in eighteenths of an em.
func gap(left, right class, script bool) int {
	either := func(c class) bool { return left == c || right == c }
	switch {
	case left == opening || right == closing || right == punctuation:
		return 0
	case left == operator && (right == ordinary || right == operator),
		right == operator && (left == ordinary || left == closing || left == inner):
		return 3
	case script:
		return 0
	case left == punctuation:
		return 3
	case either(relation):
		if left == right {
			return 0
		}
		return 5
	case either(binary):
		return 4
	case either(inner) && left != operator:
		return 2
	}
	return 0
}

// join sets atoms in a row with TeX's spacing, which browsers only approximate.
func join(atoms []atom, script bool) string {
	var b strings.Builder
	previous := opening
	for i, a := range atoms {
		if a.class != glue {
			hasOperands := (previous == ordinary || previous == closing || previous == inner) && i+1 < len(atoms)
			if a.class == binary && !hasOperands {
				a.class = ordinary // a sign
			}
			if mu := gap(previous, a.class, script); mu > 0 {
				b.WriteString(space(float64(mu) / 18))
			}
			previous = a.class
		}
		b.WriteString(a.markup)
	}
	if len(atoms) == 1 {
		return b.String()
	}
	return element("mrow", b.String())
}

// element wraps children in a tag, which may be followed by attributes.
func element(tag string, children ...string) string {
	name, _, _ := strings.Cut(tag, " ")
	return "<" + tag + ">" + strings.Join(children, "") + "</" + name + ">"
}

func space(em float64) string {
	if em < 0 {
		return element(fmt.Sprintf(`mspace style="margin-left:%.3gem"`, em))
	}
	return element(fmt.Sprintf(`mspace width="%.3gem"`, em))
}

// sign returns an operator element that brings no space of its own.
func sign(text, attributes string) string {
	return element(`mo lspace="0" rspace="0" `+attributes, html.EscapeString(text))
}

func fixed(text string) string { return sign(text, `stretchy="false"`) }

func stretchy(text string) string {
	if text == "" {
		return ""
	}
	return sign(text, `stretchy="true" symmetric="true"`)
}

func upright(text string) string {
	return element("mrow", element(`mi mathvariant="normal"`, html.EscapeString(text)))
}
