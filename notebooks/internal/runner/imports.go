package runner

import (
	"cmp"
	"context"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/subgradient/subgradient/notebooks/internal/library"
)

// A packageIndex finds the package that a cell uses without importing it.
type packageIndex struct {
	module *module
	mu     sync.Mutex
	byName map[string][]*candidate // best first
}

type candidate struct {
	path    string
	rank    int
	files   []string
	exports map[string]bool // read on demand
}

// preferred settles, as goimports does, the names that standard packages share.
var preferred = []string{"crypto/rand", "math/rand/v2"}

// resolve returns the path of the best package with this name that exports all
// the selectors, or "" if no package has the name.
func (x *packageIndex) resolve(ctx context.Context, name string, selectors []string) (string, error) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.byName == nil {
		if err := x.load(ctx); err != nil {
			return "", err
		}
	}
	candidates := x.byName[name]
	if len(candidates) == 0 {
		return "", nil
	}
	if len(candidates) > 1 {
		for _, c := range candidates {
			if c.exportsAll(selectors) {
				return c.path, nil
			}
		}
	}
	return candidates[0].path, nil
}

func (x *packageIndex) load(ctx context.Context) error {
	const format = "{{.Name}}\t{{.ImportPath}}\t{{.Standard}}\t{{.Dir}}\t{{join .GoFiles \"\\t\"}}"
	list, err := x.module.goCommand(ctx, "list", "-e", "-find", "-f", format,
		"std", library.Module+"/subgrad/...", "gonum.org/v1/gonum/...", "gonum.org/v1/plot/...")
	if err != nil {
		return toolError{err}
	}
	x.byName = map[string][]*candidate{}
	for line := range strings.SplitSeq(list, "\n") {
		fields := strings.Split(line, "\t")
		if len(fields) < 5 || strings.Contains(fields[1]+"/", "internal/") || strings.HasPrefix(fields[1], "vendor/") {
			continue
		}
		c := &candidate{path: fields[1], rank: 3}
		switch {
		case slices.Contains(preferred, c.path):
			c.rank = 0
		case fields[2] == "true":
			c.rank = 1
		case strings.HasPrefix(c.path, library.Module):
			c.rank = 2
		}
		for _, file := range fields[4:] {
			c.files = append(c.files, filepath.Join(fields[3], file))
		}
		x.byName[fields[0]] = append(x.byName[fields[0]], c)
	}
	for _, candidates := range x.byName {
		slices.SortStableFunc(candidates, func(a, b *candidate) int { return cmp.Or(a.rank-b.rank, len(a.path)-len(b.path)) })
	}
	return nil
}

func (c *candidate) exportsAll(names []string) bool {
	if c.exports == nil {
		c.exports = map[string]bool{}
		for _, path := range c.files {
			if file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0); err == nil {
				for name := range file.Scope.Objects {
					c.exports[name] = token.IsExported(name)
				}
			}
		}
	}
	return !slices.ContainsFunc(names, func(name string) bool { return !c.exports[name] })
}
