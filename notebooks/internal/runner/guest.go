package runner

import (
	"go/ast"
	"go/token"
	"maps"
	"slices"
	"strings"
)

// privateMark ends a name that no cell would choose. It is a Unicode letter.
const privateMark = "ʹ"

// privateNames keeps guests from changing what the other cells mean. When a
// guest declares a name that those cells use (a helper, a package, a built-in),
// it is renamed in that guest cell and in all later ones.
type privateNames struct {
	reserved map[string]bool
	renamed  map[string]bool
	types    map[string]bool // the source of each type that a host declares
}

func newPrivateNames(job Job) *privateNames {
	p := &privateNames{reserved: map[string]bool{}, renamed: map[string]bool{}, types: map[string]bool{}}
	for i, cell := range job.Cells {
		if cell.Guest {
			continue
		}
		host, err := parseCell(i, cell.Source, nil)
		if err != nil {
			continue // reported when the cell's turn comes
		}
		if host.main != nil && !cell.DeclareOnly {
			host.decls = append(host.decls, host.main)
		}
		for _, d := range host.decls {
			p.reserved[d.key] = true
			p.types[d.text] = d.kind == token.TYPE
			for name := range d.uses {
				p.reserved[name] = true
			}
		}
	}
	for _, name := range append([]string{"main", "init", "flag"}, job.Open...) {
		delete(p.reserved, name)
	}
	return p
}

// rename returns a guest cell's code with its reserved names made private.
func (p *privateNames) rename(s syntax) string {
	inserts := map[int]string{}
	for _, d := range s.decls() {
		for _, name := range d.names {
			p.renamed[name] = p.renamed[name] || p.reserved[name] && !p.overrides(d)
		}
	}
	for _, node := range s.file.Decls {
		s.freeIdents(node, func(id *ast.Ident, _ string) {
			if p.renamed[id.Name] {
				inserts[s.offset(id.End())] = privateMark
			}
		})
	}
	for _, spec := range s.file.Imports {
		if _, name := importName(spec); spec.Name == nil && p.renamed[name] {
			inserts[s.offset(spec.Pos())] = name + privateMark + " "
		}
	}
	var b strings.Builder
	done := 0
	for _, offset := range slices.Sorted(maps.Keys(inserts)) {
		b.WriteString(s.code[done:offset] + inserts[offset])
		done = offset
	}
	return b.String() + s.code[done:]
}

// overrides reports whether a guest's declaration is to be dropped for the host's:
// a method, which cannot be renamed, or the copy of a type in a cell that the
// guest edited, which must remain the same type.
func (p *privateNames) overrides(d *decl) bool {
	return d.receiver != "" && p.reserved[d.key] || p.types[d.text]
}

// Declared returns the names that a cell declares, for Job.Open. A method is
// named Type.Method, and imports are left out.
func Declared(source string) []string {
	cell, err := parseCell(0, source, nil)
	if err != nil {
		return nil
	}
	var names []string
	for _, d := range cell.decls {
		if d.kind != token.IMPORT {
			names = append(append(names, d.key), d.names...)
		}
	}
	return names
}
