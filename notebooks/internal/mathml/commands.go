package mathml

import (
	"fmt"
	"html"
	"regexp"
	"strings"
)

var (
	accents = map[string]string{
		`\hat`: "ˆ", `\tilde`: "˜", `\dot`: "˙", `\ddot`: "¨", `\check`: "ˇ", `\vec`: "→",
		`\widehat`: "\u0302", `\widetilde`: "\u0303", // only the combining forms stretch
	}
	textStyles = map[string]string{
		`\text`: "", `\textrm`: "", `\mbox`: "",
		`\textbf`: "font-weight:bold", `\textit`: "font-style:italic", `\texttt`: "font-family:monospace",
	}
	classes = map[string]class{`\mathord`: ordinary, `\mathbin`: binary, `\mathrel`: relation}

	bigPattern = regexp.MustCompile(`^\\(big|Big|bigg|Bigg)([lrm]?)$`)
	bigSizes   = map[string]float64{"Big": 1.8, "bigg": 2.4, "Bigg": 3}
	bigClasses = map[string]class{"l": opening, "r": closing, "m": relation}
)

// command parses the arguments of a command that is not a mere symbol.
func (p *parser) command(name string) atom {
	if font, ok := alphabets[name]; ok {
		defer func(outer *alphabet) { p.font = outer }(p.font)
		p.font = font
		return atom{markup: p.argument()}
	}
	if mark, ok := accents[name]; ok {
		stretch := `stretchy="false" style="padding:0 0 0.08em 0.12em"` // clear of a slanted letter
		if strings.HasPrefix(name, `\wide`) {
			stretch = `stretchy="true"`
		}
		return atom{markup: element(`mover accent="true"`, p.argument(), sign(mark, stretch))}
	}
	if style, ok := textStyles[name]; ok {
		return atom{markup: p.text(p.literal('{', '}'), style)}
	}
	if class, ok := classes[name]; ok {
		return atom{markup: p.argument(), class: class}
	}
	if m := bigPattern.FindStringSubmatch(name); m != nil {
		size := fmt.Sprintf(`stretchy="true" symmetric="true" minsize="%gem" maxsize="%[1]gem"`, bigSizes[m[1]])
		if m[1] == "big" { // Chromium leaves a stretched delimiter the width of the tallest
			size = `stretchy="false" style="font-size:1.2em"`
		}
		// The empty space keeps a script from taking over the stretching.
		return atom{markup: element("mrow", sign(p.delimiter(), size), element("mtext", "\u200b")), class: bigClasses[m[2]]}
	}
	switch name {
	case `\frac`:
		return atom{markup: element("mfrac", p.argument(), p.argument())}
	case `\dfrac`, `\tfrac`:
		return atom{markup: element(styled(name == `\dfrac`), element("mfrac", p.argument(), p.argument()))}
	case `\displaystyle`, `\textstyle`:
		return atom{markup: element(styled(name == `\displaystyle`), p.row())}
	case `\binom`:
		return fenced("(", element(`mfrac linethickness="0"`, p.argument(), p.argument()), ")")
	case `\sqrt`:
		if p.peek() == "[" {
			index := p.nested(p.literal('[', ']'))
			return atom{markup: element("mroot", p.argument(), index)}
		}
		return atom{markup: element("msqrt", p.argument())}
	case `\left`:
		left, body := p.delimiter(), p.row()
		p.expect(`\right`)
		return fenced(left, body, p.delimiter())
	case `\middle`:
		return atom{markup: stretchy(p.delimiter())}
	case `\operatorname`:
		limits := p.accept("*")
		return function(strings.NewReplacer(`\,`, "\u2009", `\ `, "\u2009", " ", "").Replace(p.literal('{', '}')), limits)
	case `\mathop`:
		return atom{markup: p.argument(), class: operator, limits: true}
	case `\bar`: // the accent is too faint to see in running text
		return atom{markup: element(`mrow class="overline"`, p.argument())}
	case `\overline`, `\underline`, `\boxed`:
		return atom{markup: element(`mrow class="`+name[1:]+`"`, p.argument())}
	case `\underbrace`:
		return atom{markup: element("munder", p.argument(), sign("⏟", `stretchy="true"`)), limits: true}
	case `\overbrace`:
		return atom{markup: element("mover", p.argument(), sign("⏞", `stretchy="true"`)), limits: true}
	case `\overset`, `\stackrel`:
		return p.stacked("mover")
	case `\underset`:
		return p.stacked("munder")
	case `\xrightarrow`:
		return atom{markup: element("mover", sign("→", `stretchy="true"`), p.small(p.argument)), class: relation}
	case `\not`:
		a := p.atom(false)
		return atom{markup: strings.Replace(a.markup, "</", "\u0338</", 1), class: relation}
	case `\phantom`:
		return atom{markup: element("mphantom", p.argument())}
	case `\tag`:
		p.tag = space(3) + p.text("("+p.literal('{', '}')+")", "")
		return atom{markup: element("mrow"), class: glue}
	case `\substack`:
		p.expect("{")
		rows := p.rows(environment{})
		p.expect("}")
		return atom{markup: element(`mtable class="small"`, rows)}
	case `\begin`:
		return p.environment(p.literal('{', '}'))
	}
	fail("unknown TeX command %s", name)
	return atom{}
}

func styled(display bool) string { return fmt.Sprintf(`mstyle displaystyle="%t"`, display) }

func fenced(left, body, right string) atom {
	// A \middle stretches only as a direct child of the row that it divides.
	if inside, ok := strings.CutPrefix(body, "<mrow>"); ok {
		body = strings.TrimSuffix(inside, "</mrow>")
	}
	return atom{markup: element("mrow", stretchy(left), body, stretchy(right)), class: inner}
}

// stacked parses a small annotation, and the atom that it stands over or under.
func (p *parser) stacked(tag string) atom {
	note := p.small(p.argument)
	ahead := parser{rest: p.rest}
	ahead.accept("{")
	class := symbols[ahead.peek()].class
	return atom{markup: element(tag, p.argument(), note), class: class}
}

func (p *parser) delimiter() string {
	token := p.next()
	if token == "." {
		return ""
	}
	d, ok := delimiters[token]
	if !ok {
		fail("%q is not a delimiter", token)
	}
	return d
}

var (
	textEscapes = strings.NewReplacer(`\ `, "\u00a0", " ", "\u00a0", "~", "\u00a0", "\n", "\u00a0",
		`\%`, "%", `\&`, "&", `\_`, "_", `\#`, "#", `\{`, "{", `\}`, "}")
	textCommand = regexp.MustCompile(`\\(?:[a-zA-Z]+|.)`)
)

// text sets words, between which dollar signs return to mathematics.
func (p *parser) text(s, style string) string {
	tag := "mtext"
	if style != "" {
		tag += ` style="` + style + `"`
	}
	var parts []string
	for i, part := range strings.Split(s, "$") {
		if i%2 == 1 {
			parts = append(parts, p.nested(part))
			continue
		}
		part = textEscapes.Replace(part)
		if command := textCommand.FindString(part); command != "" {
			fail("TeX command %s inside text", command)
		}
		parts = append(parts, element(tag, html.EscapeString(part)))
	}
	return element("mrow", parts...)
}
