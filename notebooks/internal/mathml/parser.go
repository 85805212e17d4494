package mathml

import (
	"fmt"
	"html"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A syntaxError unwinds the parser to Convert.
type syntaxError string

func fail(format string, args ...any) { panic(syntaxError(fmt.Sprintf(format, args...))) }

type parser struct {
	rest   string
	font   *alphabet // nil for the usual italic
	script bool      // inside a subscript or superscript
	tag    string    // the formula's number
}

var tokenPattern = regexp.MustCompile(`(?s)^(?:\s|%[^\n]*(?:\n|$))*(\\[a-zA-Z]+|\\.|.|$)`)

// peek returns the next command or character, or "" at the end.
func (p *parser) peek() string { return tokenPattern.FindStringSubmatch(p.rest)[1] }

func (p *parser) next() string {
	m := tokenPattern.FindStringSubmatch(p.rest)
	p.rest = p.rest[len(m[0]):]
	return m[1]
}

func (p *parser) accept(token string) bool {
	if p.peek() != token {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(token string) {
	if !p.accept(token) {
		fail("missing %s", token)
	}
}

func (p *parser) unexpected() {
	if p.peek() == "" {
		fail("missing argument")
	}
	fail("misplaced %s", p.peek())
}

func endsRow(token string) bool {
	switch token {
	case "", "}", "&", `\\`, `\right`, `\end`:
		return true
	}
	return false
}

// row parses atoms up to the end of the enclosing group, after any given ones.
func (p *parser) row(atoms ...atom) string {
	for !endsRow(p.peek()) {
		atoms = append(atoms, p.scripted())
	}
	return join(atoms, p.script)
}

// scripted parses an atom with its subscript and superscript.
func (p *parser) scripted() atom {
	base := atom{markup: element("mrow")}
	if next := p.peek(); next != "^" && next != "_" {
		base = p.atom(true)
	}
	if p.accept(`\limits`) {
		base.markup = strings.Replace(base.markup, `movablelimits="true"`, `movablelimits="false"`, 1)
		base.limits = true
	} else if p.accept(`\nolimits`) {
		base.limits = false
	}
	scripts := map[string]string{}
	for next := p.peek(); next == "^" || next == "_"; next = p.peek() {
		if scripts[p.next()] != "" {
			fail("double %s", next)
		}
		scripts[next] = p.small(p.argument)
	}
	tags := [...]string{"msub", "msup", "msubsup"}
	if base.limits {
		tags = [...]string{"munder", "mover", "munderover"}
	}
	switch sub, sup := scripts["_"], scripts["^"]; {
	case sub != "" && sup != "":
		base.markup = element(tags[2], base.markup, sub, sup)
	case sup != "":
		base.markup = element(tags[1], base.markup, sup)
	case sub != "":
		base.markup = element(tags[0], base.markup, sub)
	}
	return base
}

// small parses something that is set in the size of a script.
func (p *parser) small(parse func() string) string {
	defer func(outer bool) { p.script = outer }(p.script)
	p.script = true
	return parse()
}

// argument parses a group in braces, or a single token.
func (p *parser) argument() string { return p.atom(false).markup }

// literal returns the unparsed text between the delimiters that come next.
func (p *parser) literal(open, close byte) string {
	p.expect(string(open))
	for i, depth := 0, 1; i < len(p.rest); i++ {
		switch p.rest[i] {
		case '\\':
			i++
		case open:
			depth++
		case close:
			if depth--; depth == 0 {
				text := p.rest[:i]
				p.rest = p.rest[i+1:]
				return text
			}
		}
	}
	fail("missing %c", close)
	return ""
}

// nested parses a piece of TeX that was taken literally.
func (p *parser) nested(tex string) string {
	sub := parser{rest: tex, script: p.script}
	markup := sub.row()
	if sub.peek() != "" {
		sub.unexpected()
	}
	return markup
}

var restOfNumber = regexp.MustCompile(`^\d*(?:\.\d+)?`)

// atom parses one atom. A number is taken whole, or one digit of it.
func (p *parser) atom(wholeNumber bool) atom {
	if next := p.peek(); endsRow(next) || next == "^" || next == "_" || next == "#" || next == "$" {
		p.unexpected()
	}
	token := p.next()
	r, _ := utf8.DecodeRuneInString(token)
	if a, ok := symbols[token]; ok {
		if p.font == bold || p.font == boldItalic {
			a.markup = element(`mrow style="font-weight:bold"`, a.markup)
		}
		return a
	}
	switch {
	case token == "{":
		group := p.row()
		p.expect("}")
		return atom{markup: element("mrow", group)}
	case r == '\\':
		return p.command(token)
	case '0' <= r && r <= '9':
		if wholeNumber {
			digits := restOfNumber.FindString(p.rest)
			token, p.rest = token+digits, p.rest[len(digits):]
		}
		return atom{markup: element("mn", p.font.spell(token))}
	case unicode.IsLetter(r) && p.font != nil:
		return atom{markup: upright(p.font.spell(token))}
	}
	return atom{markup: element("mi", html.EscapeString(token))}
}
