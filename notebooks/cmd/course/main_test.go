package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/subgradient/subgradient/notebooks/internal/coursetest"
	"github.com/subgradient/subgradient/notebooks/internal/ipynb"
	"github.com/subgradient/subgradient/notebooks/internal/library"
	"github.com/subgradient/subgradient/notebooks/internal/record"
)

// call runs the command, requires this exit status, and returns all that it printed.
func call(t *testing.T, status int, args ...string) string {
	t.Helper()
	var out strings.Builder
	if got := course(t.Context(), args, &out, &out); got != status {
		t.Fatalf("course %q: status %d, want %d:\n%s", args, got, status, &out)
	}
	return out.String()
}

// workIn moves the test to a new folder, whose name needs quoting in a shell.
func workIn(t *testing.T) string {
	coursetest.Root(t)
	dir := filepath.Join(t.TempDir(), "my course's $files")
	coursetest.Must(t, os.Mkdir(dir, 0o755))
	t.Chdir(dir)
	return dir
}

func load(t *testing.T, path ...string) *ipynb.Notebook {
	t.Helper()
	nb, err := ipynb.Read(filepath.Join(path...))
	coursetest.Must(t, err)
	return nb
}

// fit is a small notebook that uses the library, and shows this.
func fit() *ipynb.Notebook {
	return coursetest.Notebook(library.SetupCell, `%%
A, b := data.Stackloss().MustRegression("stackloss")
fmt.Printf("least absolute deviations: %.3f\n", subgrad.Minimize(fn.L1().Residual(A, b)).MustSolve().F)`)
}

const fitShows = "least absolute deviations: 42.081"

func TestMisuse(t *testing.T) {
	t.Setenv("GOPROXY", "off") // whatever goes wrong, lab must install nothing
	workIn(t)
	coursetest.Mentions(t, call(t, success, "help"), "course grade")
	coursetest.Mentions(t, call(t, success, "grade", "-h"), "-timeout")
	coursetest.Mentions(t, call(t, misuse, "rnu"), `unknown command "rnu"`)
	coursetest.Mentions(t, call(t, misuse, "init"), "course init [OPTIONS] DIR")
	coursetest.Mentions(t, call(t, misuse, "run", "a.ipynb", "--nonesuch"), "nonesuch")
	coursetest.Mentions(t, call(t, failure, "run", "--", "-absent.ipynb"), "-absent.ipynb: ")
	coursetest.Mentions(t, call(t, failure, "run", "."), "holds no notebooks")
	coursetest.Mentions(t, call(t, failure, "run", "a/n.ipynb", "b/n.ipynb"), "share a page")
	coursetest.Mentions(t, call(t, failure, "refresh"), "no notebooks here")
	coursetest.Mentions(t, call(t, failure, "lab"), "needs only Go")
}

func TestRun(t *testing.T) {
	dir := workIn(t)
	good := fit()
	good.Cells = append(good.Cells, coursetest.Code("needs a browser"))
	ipynb.Set(&good.Cells[2].Metadata, "tags", []string{ipynb.Live})
	before := coursetest.Read(t, coursetest.Save(t, good, "a.ipynb"))
	coursetest.Save(t, coursetest.Notebook("", "%%\n\npanic(7)"), "b.ipynb")
	coursetest.Save(t, ipynb.New(coursetest.Markdown(`$\nonesuch$`)), "c.ipynb")
	coursetest.Write(t, "{", "d.ipynb")

	coursetest.Mentions(t, call(t, failure), "ok    a.ipynb", "skipped 1 cell needing a live kernel",
		"b.ipynb: cell 2, line 3: panic: 7", `c.ipynb: cell 1, line 1: unknown TeX command \nonesuch`, "d.ipynb: not a notebook",
		filepath.Join(dir, "site", "index.html"))
	coursetest.Mentions(t, coursetest.Read(t, "site", "a.html"), fitShows)
	coursetest.Mentions(t, coursetest.Read(t, "site", "b.html"), "panic: 7")
	if coursetest.Read(t, "a.ipynb") != before {
		t.Error("run changed a notebook")
	}
}

func TestRefresh(t *testing.T) {
	workIn(t)
	coursetest.Save(t, coursetest.Notebook("%%\nfmt.Println(1)"), "good.ipynb")
	bad := coursetest.Read(t, coursetest.Save(t, coursetest.Notebook("%%\nundefined()"), "bad.ipynb"))
	call(t, failure, "refresh")
	once, nb := coursetest.Read(t, "good.ipynb"), load(t, "good.ipynb")
	if nb.Validate() != nil || record.Stale(nb, nb) != nil || nb.Cells[0].Outputs[0].Plain() != "1\n" {
		t.Errorf("refreshed to %s", once)
	}
	call(t, success, "refresh", "good.ipynb")
	if coursetest.Read(t, "good.ipynb") != once || coursetest.Read(t, "bad.ipynb") != bad {
		t.Error("a second refresh made a diff, or a failing notebook was rewritten")
	}

	coursetest.Save(t, coursetest.Notebook("%%\nos.WriteFile(\"edited.ipynb\", []byte(\"newer\"), 0o644)"), "edited.ipynb")
	coursetest.Mentions(t, call(t, failure, "refresh", "edited.ipynb"), "while it ran")
	coursetest.Mentions(t, coursetest.Read(t, "edited.ipynb"), "newer")
}

func TestInit(t *testing.T) {
	root := coursetest.Root(t)
	workIn(t)
	coursetest.Write(t, "mine", "first", "starter.ipynb")
	coursetest.Mentions(t, call(t, success, "init", "first"), "left alone: starter.ipynb")
	coursetest.Omits(t, call(t, success, "init", "first"), "Wrote")
	if coursetest.Read(t, "first", "starter.ipynb") != "mine" {
		t.Error("init overwrote a file")
	}
	for _, path := range library.Notebooks(root) {
		coursetest.Must(t, load(t, "first", filepath.Base(path)).Validate())
	}

	coursetest.Must(t, os.Rename("first", "moved"))
	coursetest.Must(t, os.Mkdir("moved/below", 0o755))
	if found := library.Around(t.Context(), "moved/below"); !contains("moved", found) || found == "" {
		t.Errorf("a moved folder finds the library at %q", found)
	}

	coursetest.Write(t, "go 1.25.0\n", "workspace", "go.work")
	coursetest.Mentions(t, call(t, failure, "init", "workspace"), "go work use")
	coursetest.Mentions(t, call(t, failure, "init", "moved/"+library.CopyFolder), "the library itself")
}
