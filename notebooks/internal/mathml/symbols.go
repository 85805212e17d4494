package mathml

import (
	"iter"
	"strings"
)

// Each list pairs a TeX token with its character.
const (
	italicLetters = `\alpha α \beta β \gamma γ \delta δ \epsilon ϵ \varepsilon ε \zeta ζ \eta η \theta θ
		\vartheta ϑ \iota ι \kappa κ \lambda λ \mu μ \nu ν \xi ξ \pi π \rho ρ \varrho ϱ \sigma σ \tau τ
		\upsilon υ \phi ϕ \varphi φ \chi χ \psi ψ \omega ω \ell ℓ \partial ∂`
	uprightSigns = `\Gamma Γ \Delta Δ \Theta Θ \Lambda Λ \Xi Ξ \Pi Π \Sigma Σ \Upsilon Υ \Phi Φ \Psi Ψ \Omega Ω
		\nabla ∇ \infty ∞ \emptyset ∅ \varnothing ∅ \forall ∀ \exists ∃ \nexists ∄ \neg ¬ \top ⊤ \bot ⊥
		\intercal ⊺ \angle ∠ \triangle △ \square □ \Box □ \blacksquare ■ \checkmark ✓ \prime ′ ' ′ \vdots ⋮
		\% % \# # \& & \_ _ \$ $ . . ! ! ? ?`
	binarySigns = `+ + - − * ∗ \pm ± \mp ∓ \times × \cdot ⋅ \div ÷ \ast ∗ \star ⋆ \circ ∘ \bullet ∙ \cap ∩
		\cup ∪ \setminus ∖ \oplus ⊕ \otimes ⊗ \odot ⊙ \wedge ∧ \land ∧ \vee ∨ \lor ∨ \dagger †`
	relationSigns = `= = < < > > : : \lt < \gt > \le ≤ \leq ≤ \ge ≥ \geq ≥ \leqslant ⩽ \geqslant ⩾ \ne ≠ \neq ≠
		\ll ≪ \gg ≫ \lesssim ≲ \gtrsim ≳ \nleq ≰ \ngeq ≱ \approx ≈ \sim ∼ \simeq ≃ \cong ≅ \equiv ≡ \propto ∝
		\asymp ≍ \triangleq ≜ \doteq ≐ \in ∈ \notin ∉ \ni ∋ \subset ⊂ \subseteq ⊆ \subsetneq ⊊ \supset ⊃
		\supseteq ⊇ \supsetneq ⊋ \prec ≺ \preceq ⪯ \succ ≻ \succeq ⪰ \succcurlyeq ≽ \preccurlyeq ≼ \perp ⟂
		\parallel ∥ \mid ∣ \to → \rightarrow → \gets ← \leftarrow ← \leftrightarrow ↔ \mapsto ↦ \longmapsto ⟼
		\Rightarrow ⇒ \Leftarrow ⇐ \Leftrightarrow ⇔ \implies ⟹ \impliedby ⟸ \iff ⟺ \Longrightarrow ⟹
		\Longleftarrow ⟸ \Longleftrightarrow ⟺ \longrightarrow ⟶ \longleftarrow ⟵ \uparrow ↑ \downarrow ↓
		\nearrow ↗ \searrow ↘ \rightrightarrows ⇉ \nRightarrow ⇏ \therefore ∴`
	punctuationSigns = `, , ; ; \colon :`
	dots             = `\dots … \ldots … \cdots ⋯ \ddots ⋱`
	openingSigns     = `( ( [ [ \{ { \lbrace { \lbrack [ \langle ⟨ \lfloor ⌊ \lceil ⌈ \lvert | \lVert ‖`
	closingSigns     = `) ) ] ] \} } \rbrace } \rbrack ] \rangle ⟩ \rfloor ⌋ \rceil ⌉ \rvert | \rVert ‖`
	bars             = `| | \vert | \| ‖ \Vert ‖ / / \backslash \`
	largeOperators   = `\sum ∑ \prod ∏ \bigcap ⋂ \bigcup ⋃ \bigoplus ⨁`

	functions           = `arg cos cosh sin sinh tan tanh arccos arcsin arctan deg dim exp ker ln log`
	functionsWithLimits = `det inf lim liminf limsup max min sup Pr`
)

var spaces = map[string]float64{ // in eighteenths of an em
	`\,`: 3, `\:`: 4, `\;`: 5, `\!`: -3, `\ `: 6, "\\\n": 6, "~": 6, `\enspace`: 9, `\quad`: 18, `\qquad`: 36,
	`\nonumber`: 0, `\notag`: 0,
}

var symbols, delimiters = symbolTables()

func symbolTables() (map[string]atom, map[string]string) {
	symbols, delimiters := map[string]atom{}, map[string]string{}
	add := func(list string, class class, markup func(string) string) {
		for token, text := range pairs(list) {
			symbols[token] = atom{markup: markup(text), class: class, limits: class == operator}
			if _, known := symbols[text]; !known && text[0] >= 0x80 {
				symbols[text] = symbols[token] // the character may be typed as it is
			}
		}
	}
	add(italicLetters, ordinary, func(s string) string { return element("mi", s) })
	add(uprightSigns, ordinary, upright)
	add(binarySigns, binary, fixed)
	add(relationSigns, relation, fixed)
	add(punctuationSigns, punctuation, fixed)
	add(dots, inner, fixed)
	add(bars, ordinary, fixed)
	add(openingSigns, opening, fixed)
	add(closingSigns, closing, fixed)
	add(largeOperators, operator, func(s string) string { return sign(s, `movablelimits="true"`) })
	symbols[`\int`] = atom{markup: sign("∫", `largeop="true"`), class: operator}
	for token, text := range pairs(openingSigns + " " + closingSigns + " " + bars) {
		delimiters[token] = text
	}
	for name := range strings.FieldsSeq(functions) {
		symbols[`\`+name] = function(name, false)
	}
	for name := range strings.FieldsSeq(functionsWithLimits) {
		symbols[`\`+name] = function(name, true)
	}
	for token, mu := range spaces {
		symbols[token] = atom{markup: space(mu / 18), class: glue}
	}
	return symbols, delimiters
}

func pairs(list string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		fields := strings.Fields(list)
		for i := 0; i < len(fields) && yield(fields[i], fields[i+1]); i += 2 {
		}
	}
}

// function returns an upright name such as log or max.
func function(name string, limits bool) atom {
	if command := textCommand.FindString(name); command != "" {
		fail("TeX command %s inside an operator's name", command)
	}
	return atom{markup: sign(name, `movablelimits="true"`), class: operator, limits: limits}
}

// An alphabet is a run of Unicode's mathematical letters, which MathML Core uses
// in place of fonts.
type alphabet struct {
	capitals, digits rune   // where A and 0 are, or 0 to keep the ordinary ones
	elsewhere        string // letters that Unicode had before, each after its ASCII twin
}

var (
	bold       = &alphabet{capitals: 0x1d400, digits: 0x1d7ce}
	boldItalic = &alphabet{capitals: 0x1d468, digits: 0x1d7ce}
	alphabets  = map[string]*alphabet{
		`\mathrm`:     {},
		`\mathbf`:     bold,
		`\boldsymbol`: boldItalic,
		`\mathit`:     {capitals: 0x1d434, elsewhere: "hℎ"},
		`\mathsf`:     {capitals: 0x1d5a0, digits: 0x1d7e2},
		`\mathtt`:     {capitals: 0x1d670, digits: 0x1d7f6},
		`\mathbb`:     {capitals: 0x1d538, digits: 0x1d7d8, elsewhere: "CℂHℍNℕPℙQℚRℝZℤ"},
		`\mathcal`:    {capitals: 0x1d49c, elsewhere: "BℬEℰFℱHℋIℐLℒMℳRℛeℯgℊoℴ"},
	}
)

func (a *alphabet) spell(s string) string {
	if a == nil {
		return s
	}
	return strings.Map(func(r rune) rune {
		switch _, after, found := strings.Cut(a.elsewhere, string(r)); {
		case found && r < 0x80:
			return []rune(after)[0]
		case 'A' <= r && r <= 'Z' && a.capitals != 0:
			return a.capitals + r - 'A'
		case 'a' <= r && r <= 'z' && a.capitals != 0:
			return a.capitals + 26 + r - 'a'
		case '0' <= r && r <= '9' && a.digits != 0:
			return a.digits + r - '0'
		}
		return r
	}, s)
}
