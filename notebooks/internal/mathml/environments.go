package mathml

import (
	"regexp"
	"strings"
)

// An environment is a table between optional fences.
type environment struct {
	left, right string
	columns     string // l, c or r for each column, repeated as needed; centred if empty
	table       string // attributes
}

const aligned = ` class="aligned" displaystyle="true"`

var environments = map[string]environment{
	"aligned":     {columns: "rl", table: aligned},
	"align":       {columns: "rl", table: aligned},
	"split":       {columns: "rl", table: aligned},
	"gathered":    {table: aligned},
	"gather":      {table: aligned},
	"equation":    {table: aligned},
	"cases":       {left: "{", columns: "l"},
	"array":       {},
	"matrix":      {},
	"smallmatrix": {table: ` class="small" scriptlevel="1"`},
	"pmatrix":     {left: "(", right: ")"},
	"bmatrix":     {left: "[", right: "]"},
	"Bmatrix":     {left: "{", right: "}"},
	"vmatrix":     {left: "|", right: "|"},
	"Vmatrix":     {left: "‖", right: "‖"},
}

func (p *parser) environment(name string) atom {
	env, ok := environments[strings.TrimSuffix(name, "*")]
	if !ok {
		fail("unknown TeX environment %s", name)
	}
	if name == "array" {
		env.columns = strings.ReplaceAll(p.literal('{', '}'), " ", "")
		if strings.Trim(env.columns, "lcr") != "" {
			fail("an array's columns must be l, c or r, not %s", env.columns)
		}
	}
	table := element("mtable"+env.table, p.rows(env))
	if !p.accept(`\end`) || p.literal('{', '}') != name {
		fail(`missing \end{%s}`, name)
	}
	if env.left == "" {
		return atom{markup: table}
	}
	return fenced(env.left, table, env.right)
}

var extraLeading = regexp.MustCompile(`^\[-?[\d.]+[a-z]{2}\]`)

func (p *parser) rows(env environment) string {
	var rows []string
	for more := true; more && p.peek() != `\end`; {
		var cells []string
		for column := 0; column == 0 || p.accept("&"); column++ {
			tag := "mtd"
			var before []atom
			if env.columns != "" {
				align := env.columns[column%len(env.columns):][:1]
				tag += ` class="` + align + `"`
				if env.table == aligned && align == "l" {
					// The relation that opens this column keeps the space before it.
					before = []atom{{markup: element("mrow")}}
				}
			}
			cells = append(cells, element(tag, p.row(before...)))
		}
		rows = append(rows, element("mtr", cells...))
		more = p.accept(`\\`)
		p.rest = p.rest[len(extraLeading.FindString(p.rest)):]
	}
	return strings.Join(rows, "")
}
