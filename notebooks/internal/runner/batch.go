package runner

import (
	"fmt"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// A member is a program rewritten to share a binary with others. It becomes a
// package whose variables are initialised only when its cell is the one to run.
type member struct {
	decls   string // a file with the declarations; cells that agree on it share a package
	program *program
}

const startFunction = "Start" + privateMark

var (
	// seesPackageName matches code that could tell that its package is not main.
	seesPackageName = regexp.MustCompile(`%[-+# 0-9]*T|%\+?#\+?v|\breflect\.|\bruntime\.|\bgob\.`)
	// unnameable matches a type that another package keeps to itself.
	unnameable = regexp.MustCompile(privateMark + `\.[^A-Z]`)
)

// newMember rewrites a checked program, or returns nil where that could change
// what the program does.
func newMember(p *program, pkg *types.Package, order []*types.Initializer) *member {
	if slices.ContainsFunc(p.imports, (*decl).unconditional) || seesPackageName.MatchString(p.source()) {
		return nil
	}
	var imports, decls, start strings.Builder
	p.writeImports(&imports, p.decls...)
	nameable := true
	aliases := map[string]string{}
	qualifier := func(other *types.Package) string {
		if other == pkg {
			return ""
		}
		if aliases[other.Path()] == "" {
			aliases[other.Path()] = fmt.Sprintf("p%d%s", len(aliases), privateMark)
			fmt.Fprintf(&imports, "\nimport %s %q", aliases[other.Path()], other.Path())
			nameable = nameable && !strings.Contains(other.Path()+"/", "internal/")
		}
		return aliases[other.Path()]
	}

	var initialised []*decl
	var inits []string
	for _, d := range p.decls {
		switch {
		case d.body != "":
			inits = append(inits, "\nfunc() "+d.body+"()")
		case d.kind == token.VAR && d.value != "":
			if len(d.names) == 0 {
				return nil
			}
			initialised = append(initialised, d)
			for _, name := range d.names {
				typ := d.typ
				if typ == "" {
					typ = types.TypeString(pkg.Scope().Lookup(name).Type(), qualifier)
					nameable = nameable && !unnameable.MatchString(typ)
				}
				fmt.Fprintf(&decls, "%svar %s %s", d.at.directive(), name, typ)
			}
		default:
			decls.WriteString(d.at.directive() + d.text)
		}
	}
	if !nameable {
		return nil
	}
	for _, initializer := range order {
		var names []string
		for _, v := range initializer.Lhs {
			names = append(names, v.Name())
		}
		i := slices.IndexFunc(initialised, func(d *decl) bool { return slices.Contains(names, d.key) })
		fmt.Fprintf(&start, "\n%s =%s", strings.Join(names, ", "), initialised[i].value)
	}
	return &member{program: p, decls: fmt.Sprintf("package cell%s%s\nfunc %s() {%s%s\n}\n",
		&imports, &decls, startFunction, &start, strings.Join(inits, ""))}
}

// batchFiles returns the files of a binary, with this import path, that can run
// any of the members. Each is known by its index; nil members are left out.
func batchFiles(importPath string, members []*member) map[string]string {
	files := map[string]string{}
	packages := map[string]string{} // by their declarations
	var imports, table strings.Builder
	for i, m := range members {
		if m == nil {
			continue
		}
		name := packages[m.decls]
		if name == "" {
			name = fmt.Sprintf("scope%d", i)
			packages[m.decls], files[name+"/decls.go"] = name, m.decls
			fmt.Fprintf(&imports, "import %s %q\n", name, importPath+"/"+name)
		}
		function := fmt.Sprintf("Main%d%s", i, privateMark)
		var b strings.Builder
		m.program.writeImports(&b, m.program.main)
		files[fmt.Sprintf("%s/main%d.go", name, i)] = fmt.Sprintf("package cell%s\nfunc %s() %s\n", &b, function, m.program.main.body)
		fmt.Fprintf(&table, "\"%d\": func() { %s.%s(); %[2]s.%[4]s() },\n", i, name, startFunction, function)
	}
	files["main.go"] = entryPoint(imports.String(), table.String())
	return files
}

// soloFiles returns the files of a binary for the program of cell i alone.
func soloFiles(i int, p *program) map[string]string {
	return map[string]string{
		"cell.go": p.source(),
		"main.go": entryPoint("", fmt.Sprintf("\"%d\": main%s,\n", i, privateMark)),
	}
}

func entryPoint(imports, table string) string {
	return fmt.Sprintf("package main\nimport harness%s %q\n%sfunc main() { harness%[1]s.Run(map[string]func(){\n%[4]s}) }\n",
		privateMark, moduleName+"/harness", imports, table)
}
