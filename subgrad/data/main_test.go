package data

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/subgradient/subgradient/subgrad/internal/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// write saves content as a file and returns its path.
func write(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// parse is Read without the file.
func parse(content string, list ...Option) (*Table, error) {
	o, err := collect(list)
	if err != nil {
		return nil, err
	}
	return parseTable("input", []byte(content), o)
}

// summary writes a table as "a[1 2] b[x y]".
func summary(t *Table) string {
	var parts []string
	for _, c := range t.columns {
		var cells []string
		for i := range t.Len() {
			cells = append(cells, c.cell(i))
		}
		parts = append(parts, fmt.Sprint(c.name, cells))
	}
	return strings.Join(strings.Fields(strings.ReplaceAll(strings.Join(parts, " "), " [", "[")), " ")
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error %v does not mention %q", err, part)
		}
	}
}

func wantPanic(t *testing.T, part string, f func()) {
	t.Helper()
	defer func() {
		t.Helper()
		err, _ := recover().(error)
		wantError(t, err, part)
	}()
	f()
}
