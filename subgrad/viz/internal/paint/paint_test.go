package paint

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/vg"

	_ "gonum.org/v1/plot" // registers the Liberation fonts
)

func TestParse(t *testing.T) {
	for line, want := range map[string][]run{
		"x⁽ᵏ⁾":       {{"x", 0}, {"(k)", 1}},
		"‖x‖₂²":      {{"‖x‖", 0}, {"2", -1}, {"2", 1}},
		"‖x‖∞ ≤ ∞":   {{"‖x‖", 0}, {"∞", -1}, {" ≤ ∞", 0}},
		"f_best − 1": {{"f", 0}, {"best", -1}, {" − 1", 0}},
		"k^0.7":      {{"k", 0}, {"0.7", 1}},
		"x_{k+1}":    {{"x", 0}, {"k+1", -1}},
		"air_flow^{": {{"air_flow^{", 0}},
	} {
		if got := parse(line); !slices.Equal(got, want) {
			t.Errorf("parse(%q) = %v, want %v", line, got, want)
		}
	}
}

func TestTheCoursesSymbolsHaveGlyphs(t *testing.T) {
	for _, c := range "∂‖∇∈∉∩∪∅ℓℝ∞≤≥≠≈√−·×→⊂⊕∘⟨⟩⊥αγλτΣΠ½…" {
		if _, index, advance := glyph(new(sfnt.Buffer), c); index == 0 || advance <= 0 {
			t.Errorf("%c has no glyph", c)
		}
	}
}

func TestStrokesOfOneStyleShareAPath(t *testing.T) {
	canvas := NewSVG(10, 10)
	for _, y := range []vg.Length{1, 2} {
		var path vg.Path
		path.Move(vg.Point{X: 1, Y: y})
		path.Line(vg.Point{X: 3.04, Y: y})
		canvas.Stroke(path)
	}
	if got, want := canvas.Document(""), "d='m10 90 20 0m-20-10 20 0'"; !strings.Contains(got, want) {
		t.Errorf("%s lacks %s", got, want)
	}
}
