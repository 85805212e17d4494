package site

import (
	"fmt"
	"go/token"
	"go/types"
	"html"
	"regexp"
	"strings"
)

// lexeme matches what is coloured. A pattern serves better than go/scanner here,
// since a cell holds special commands and need not be valid Go.
var lexeme = regexp.MustCompile(`(?m)(?P<special>^[%!].+)` +
	`|(?P<comment>//.*|/\*(?s:.*?)\*/)` +
	`|(?P<string>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])+'|` + "`[^`]*`)" +
	`|(?P<number>\d[\w.]*(?:[eE][-+]\d+)?)` +
	`|(?P<word>[\pL_][\pL\d_]*)`)

// highlight returns a cell's source as HTML, with a class on each kind of token.
func highlight(source string) string {
	var b strings.Builder
	done := 0
	for _, m := range lexeme.FindAllStringSubmatchIndex(source, -1) {
		group := 1
		for m[2*group] < 0 {
			group++
		}
		text, class := source[m[0]:m[1]], lexeme.SubexpNames()[group]
		if class == "word" {
			switch {
			case token.IsKeyword(text):
				class = "keyword"
			case types.Universe.Lookup(text) != nil:
				class = "builtin"
			case strings.HasPrefix(source[m[1]:], "("):
				class = "call"
			default:
				continue
			}
		}
		fmt.Fprintf(&b, `%s<span class="%s">%s</span>`, html.EscapeString(source[done:m[0]]), class, html.EscapeString(text))
		done = m[1]
	}
	return b.String() + html.EscapeString(source[done:])
}
