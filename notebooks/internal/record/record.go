// Package record tells whether the outputs committed in a notebook are those that
// its cells produce now.
//
// A subgradient method amplifies a difference in the last bit until it shows in
// the first digit, so no tolerance suits every processor. Instead a notebook
// records the arithmetic that it was run with. With the same arithmetic, outputs
// must be identical; with another, they must agree in everything but their
// numbers, which the notebook's own checks vouch for.
package record

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"runtime"
	"strings"

	"github.com/subgradient/subgradient/notebooks/internal/ipynb"
	"golang.org/x/sys/cpu"
)

const key = "subgradient"

// A stamp is the course's entry in the metadata of a notebook or a cell.
type stamp struct {
	Arithmetic string `json:"arithmetic,omitempty"` // of the notebook
	Source     string `json:"source,omitempty"`     // the digest of a cell's source when it ran
}

// Stamp records that nb's outputs come from its present cells, on this machine.
func Stamp(nb *ipynb.Notebook) {
	ipynb.Set(&nb.Metadata, key, stamp{Arithmetic: arithmetic()})
	for i, cell := range nb.Cells {
		if delete(cell.Metadata, key); cell.Runs() {
			ipynb.Set(&nb.Cells[i].Metadata, key, stamp{Source: ipynb.Digest(string(cell.Source))})
		}
	}
}

// Erase removes nb's outputs and stamps.
func Erase(nb *ipynb.Notebook) {
	delete(nb.Metadata, key)
	for i := range nb.Cells {
		delete(nb.Cells[i].Metadata, key)
		nb.Cells[i].Count, nb.Cells[i].Outputs = 0, nil
	}
}

// arithmetic fingerprints how this machine rounds: whether products and sums are
// fused, and which routines package math and the vector kernels choose.
func arithmetic() string {
	var b strings.Builder
	fmt.Fprintln(&b, cpu.X86.HasFMA, cpu.X86.HasAVX2, cpu.X86.HasAVX512F)
	for i := 1.0; i <= 500; i++ {
		x := i / 37
		fmt.Fprintln(&b, x*x-i, math.Exp(x), math.Log(x), math.Sin(x), math.Pow(x, 0.7), math.Hypot(x, 1))
	}
	return runtime.GOARCH + "-" + ipynb.Digest(b.String())
}

// Stale reports each cell of committed whose outputs are not those of fresh,
// which is the same notebook after a run on this machine.
func Stale(committed, fresh *ipynb.Notebook) error {
	sameArithmetic := ipynb.Get[stamp](committed.Metadata, key).Arithmetic == arithmetic()
	var faults []error
	for i, cell := range committed.Cells {
		var err error
		switch {
		case !cell.Runs():
		case ipynb.Get[stamp](cell.Metadata, key).Source != ipynb.Digest(string(cell.Source)):
			err = errors.New("its source has changed since its outputs were recorded")
		case cell.Count != fresh.Cells[i].Count:
			err = errors.New("cells have been added, moved or removed before it")
		default:
			err = Compare(cell.Outputs, fresh.Cells[i].Outputs, sameArithmetic && !cell.Tagged(ipynb.Varies))
		}
		if err != nil {
			faults = append(faults, fmt.Errorf("cell %d: %w", i+1, err))
		}
	}
	return errors.Join(faults...)
}

// Compare reports the first difference between two lists of outputs. Unless
// exact, it overlooks numbers, spacing and what is drawn in figures.
func Compare(was, now []ipynb.Output, exact bool) error {
	before, after := transcript(was, exact), transcript(now, exact)
	for i := range max(len(before), len(after)) {
		if a, b := lineAt(before, i), lineAt(after, i); a != b {
			a, b = excerpts(a, b)
			return fmt.Errorf("its output had %q and now has %q", a, b)
		}
	}
	return nil
}

var (
	number = regexp.MustCompile(`[-−+]?\d+(?:[.,]\d+)*(?:e[-−+]?\d+)?|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+`)
	figure = regexp.MustCompile(`(?s)src="data:[^"]*"|<svg.*</svg>`)
)

// transcript returns the lines to compare. It lists each stream and the displays
// apart, since only the embedded runner on Unix interleaves them exactly.
func transcript(outputs []ipynb.Output, exact bool) []string {
	var stdout, stderr, displays strings.Builder
	for _, o := range outputs {
		switch o.Name {
		case "stdout":
			stdout.WriteString(o.Plain())
		case "stderr":
			stderr.WriteString(o.Plain())
		default:
			fmt.Fprintf(&displays, "(display)\n%s\n%s\n", o.Plain(), o.Data.Get("text/html"))
		}
	}
	text := stdout.String() + "\n(end of standard output)\n" + stderr.String() + "\n(end of standard error)\n" + displays.String()
	if exact {
		return strings.Split(text, "\n")
	}
	lines := strings.Split(number.ReplaceAllString(figure.ReplaceAllString(text, "(figure)"), "#"), "\n")
	for i, line := range lines {
		lines[i] = strings.Join(strings.Fields(line), " ")
	}
	return lines
}

func lineAt(lines []string, i int) string {
	if i < len(lines) {
		return lines[i]
	}
	return "(nothing more)"
}

// excerpts cuts two long lines down to where they part.
func excerpts(a, b string) (string, string) {
	const context = 50
	x, y := []rune(a), []rune(b)
	same := 0
	for same < min(len(x), len(y)) && x[same] == y[same] {
		same++
	}
	from := max(0, same-context)
	return string(x[from:min(len(x), same+context)]), string(y[from:min(len(y), same+context)])
}
