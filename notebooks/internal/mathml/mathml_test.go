package mathml

import (
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// arity is how many children an element must have for browsers to lay it out.
var arity = map[string]int{"msub": 2, "msup": 2, "msubsup": 3, "munder": 2, "mover": 2, "munderover": 3, "mfrac": 2, "mroot": 2}

// outline writes well-formed MathML as name(children), with spaces as underscores
// and rows in brackets.
func outline(t *testing.T, markup string) string {
	decoder := xml.NewDecoder(strings.NewReader(markup))
	stack := [][]string{nil}
	for {
		token, err := decoder.Token()
		if err == io.EOF {
			return stack[0][0]
		} else if err != nil {
			t.Fatalf("%v in %s", err, markup)
		}
		top := len(stack) - 1
		switch token := token.(type) {
		case xml.StartElement:
			stack = append(stack, nil)
		case xml.CharData:
			stack[top] = append(stack[top], string(token))
		case xml.EndElement:
			name, children := token.Name.Local, stack[top]
			if n, fixed := arity[name]; fixed && n != len(children) {
				t.Fatalf("%s has %d children in %s", name, len(children), markup)
			}
			text := name + "(" + strings.Join(children, ",") + ")"
			switch name {
			case "math", "mi", "mn", "mo", "mtext", "mtd", "mrow":
				text = strings.Join(children, "")
			case "mspace":
				text = "_"
			}
			stack = stack[:top]
			stack[top-1] = append(stack[top-1], text)
		}
	}
}

func TestStructureAndSpacing(t *testing.T) {
	for tex, want := range map[string]string{
		`a-b = -c`:                      "a_−_b_=_−c",
		`f(-x), y`:                      "f(−x),_y",
		`x^{(k+1)}_i`:                   "msubsup(x,i,(k+1))",
		`x^12.5`:                        "msup(x,1)2.5",
		`\frac12 \sqrt[3]{x}`:           "mfrac(1,2)mroot(x,3)",
		`\max_i a \log(x)`:              "munder(max,i)_a_log(x)",
		`\sum_{i=1}^n`:                  "munderover(∑,i=1,n)",
		`\operatorname*{argmin}_x`:      "munder(argmin,x)",
		`\operatorname{prox}_t`:         "msub(prox,t)",
		`\mathbb{RE}\mathcal L\mathbf1`: "ℝ𝔼ℒ𝟏",
		`a := b \not\in C`:              "a_:=_b_∈\u0338_C",
		`a \overset{?}{\le} b`:          "a_mover(≤,?)_b",
		`x < y \text{<b>&$z$}`:          "x_<_y<b>&z",
		`a ≤ b % remark`:                "a_≤_b",
		`\left\{ x \middle| y \right.`:  "{x|y",
		`\begin{aligned} a &= b \\[2pt] &+ c \\ \end{aligned}`: "mtable(mtr(a,_=_b),mtr(,_+_c))",
		`\begin{cases} 1 & x \end{cases}`:                      "{mtable(mtr(1,x))",
		`\begin{bmatrix} 1 \\ -1 \end{bmatrix}^T`:              "msup([mtable(mtr(1),mtr(−1))],T)",
	} {
		markup, err := Convert(tex, true)
		if err != nil {
			t.Error(err)
		} else if got := outline(t, markup); got != want {
			t.Errorf("%s: got %s, want %s", tex, got, want)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for tex, want := range map[string]string{
		`\argmin_x`:                   `unknown TeX command \argmin in $\argmin_x$`,
		`\begin{tikz}\end{tikz}`:      "unknown TeX environment tikz",
		`\begin{cases} a \end{array}`: `missing \end{cases}`,
		`{a`:                          "missing }",
		`a}`:                          "misplaced }",
		`a & b`:                       "misplaced &",
		`x^a^b`:                       "double ^",
		`\frac{a}`:                    "missing argument",
		`\left( a`:                    `missing \right`,
		`\left a \right)`:             "not a delimiter",
		`\text{\alpha}`:               `\alpha inside text`,
	} {
		if _, err := Convert(tex, false); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", tex, err, want)
		}
	}
}

func TestAnyInputGivesAnErrorOrSoundMarkup(t *testing.T) {
	syntax := strings.Fields(`{ } { } ^ _ x 1 & \\ \ [ ] ( ) $ \frac \sqrt \left \right \middle \big \not \text \hat \mathbf
		\limits \tag \substack \overset \underbrace \operatorname \displaystyle \begin{cases} \end{cases} \begin{array}`)
	all := slices.Sorted(maps.Keys(symbols))
	random, accepted := rand.New(rand.NewPCG(1, 2)), 0
	for range 20_000 {
		var tex strings.Builder
		for range 1 + random.IntN(6) {
			list := [][]string{syntax, syntax, all}[random.IntN(3)]
			tex.WriteString(list[random.IntN(len(list))] + " ")
		}
		if markup, err := Convert(tex.String(), false); err == nil {
			outline(t, markup)
			accepted++
		}
	}
	if accepted < 1000 {
		t.Errorf("only %d inputs were accepted", accepted)
	}
}
