package runner

import (
	"cmp"
	"go/token"
	"slices"
)

// A scope is the declarations that have carried over so far.
type scope []*decl

// kindOrder is the order in which the kernel writes a program. Within a kind it
// sorts by name, which decides the order in which variables are initialised.
var kindOrder = []token.Token{token.IMPORT, token.TYPE, token.CONST, token.VAR, token.FUNC}

// with returns the scope after a cell's declarations are added to it.
func (s scope) with(decls []*decl) scope {
	next := slices.Clone(s)
	for _, d := range decls {
		next = append(slices.DeleteFunc(next, d.replaces), d)
	}
	slices.SortFunc(next, func(a, b *decl) int {
		return cmp.Or(slices.Index(kindOrder, a.kind)-slices.Index(kindOrder, b.kind), cmp.Compare(a.key, b.key))
	})
	return next
}

func (d *decl) replaces(old *decl) bool {
	if d.kind != old.kind {
		return false
	}
	// Variables that come from one call go together.
	return d.key == old.key || d.kind == token.VAR &&
		slices.ContainsFunc(d.names, func(name string) bool { return slices.Contains(old.names, name) })
}

// neededBy returns the imports, and the declarations of every cell that cell i,
// with this main, depends on. It goes by whole cells, since an init function
// may serve its neighbours without being named by them.
func (s scope) neededBy(i int, main *decl) scope {
	cells := map[int]bool{i: true}
	used := map[string]bool{}
	for name := range main.uses {
		used[name] = true
	}
	for size := 0; size != len(cells)+len(used); {
		size = len(cells) + len(used)
		for _, d := range s {
			if d.kind == token.IMPORT {
				continue
			}
			if used[d.receiver] || slices.ContainsFunc(d.names, func(name string) bool { return used[name] }) {
				cells[d.at.cell] = true
			}
			if cells[d.at.cell] {
				for name := range d.uses {
					used[name] = true
				}
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(s), func(d *decl) bool {
		return !cells[d.at.cell] && (d.kind != token.IMPORT || d.unconditional())
	})
}

// unconditional reports whether d is a blank or dot import, which is kept
// whether or not it is used.
func (d *decl) unconditional() bool {
	return d.kind == token.IMPORT && (d.names[0] == "_" || d.names[0] == ".")
}
