package viz

import (
	"bytes"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
	"pgregory.net/rapid"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/check"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/set"
	"github.com/subgradient/subgradient/subgrad/step"
)

func shortRun(x0 ...float64) *subgrad.Result {
	return subgrad.Minimize(fn.L1()).From(x0).Step(step.Size(0.3)).Iters(20).MustSolve()
}

func TestMistakesAreKeptAndNamed(t *testing.T) {
	for want, f := range map[string]Figure{
		"viz.Graph: the range is 1 to 1":        Graph(1, 1),
		"viz.YRange: the range is 0 to NaN":     Chart().YRange(0, nan),
		"viz.Size":                              Chart().Size(nan, 100),
		"viz.Color: the colour is 9":            Chart().HLine(0).Color(9),
		"viz.As: there is no layer":             Chart().As("a"),
		"viz.Line: there are 1 values of x":     Chart().Line(v(1), v(1, 2)),
		"viz.Tangents: there is no function":    Graph(0, 1).Tangents(0),
		"viz.Chord: the function is +Inf at -1": Graph(-2, 2).Func(fn.NegLog()).Chord(-1, 1),
		"takes points of length 2, not 1":       Graph(0, 1).Func(kinked),
		"viz.Contours: fn":                      Plane().Contours(fn.Func{}),
		"viz.Jensen":                            Graph(0, 1).Func(fn.L1()).Jensen(nil, nil),
		"viz.Point: a point of the plane has 2": Plane().Point(v(1), ""),
		"viz.Set: set.In":                       Plane().Set(set.Point(v(1, 2, 3))),
		"viz.Set: set: the zero Set":            Plane().Set(set.Set{}),
		"viz.Projection: set.Where":             Plane().Projection(set.Where(2, func([]float64) bool { return true }), v(0, 0)),
		"viz.Subdiff":                           Plane().Subdiff(fn.Oracle(2, func(_, _ []float64) float64 { return 0 }), v(0, 0)),
		"viz.NormalCone":                        Plane().NormalCone(set.Where(2, func([]float64) bool { return true }), v(0, 0)),
		"viz.Balls":                             Balls(fn.Exp()),
		"viz.Convergence: result 2 is nil":      Convergence(shortRun(1), nil),
		"viz.Optimum: f* is -Inf":               Convergence(shortRun(1)).Optimum(-inf),
		"needs Convergence and Optimum":         Convergence(shortRun(1)).Guarantee(1, 1),
		"viz.Of":                                Convergence().Of(Quantity(40)),
		"has 3 variables":                       Path(shortRun(1, 2, 3)),
		"viz.Slack: a report is nil":            Slack(nil),
		"viz.Slack: no report":                  Slack(&check.Report{}),
		"viz.Multipliers":                       Multipliers(shortRun(1)),
		"viz.Distances":                         Distances(v(0, 0), shortRun(1)),
		"2 penalties and 1 results":             LassoPath(v(1, 2), shortRun(1)),
		"A has 2 columns and result 1 has 1":    Fit(mat.NewDense(1, 2, nil), v(1), shortRun(1)),
		"viz.Fit: the matrix is nil":            Fit((*mat.Dense)(nil), nil),
		"a grid takes no layers":                Row(Chart()).HLine(1),
		"itself a grid":                         Row(Row(Chart())),
		"viz.XRange":                            Row(Chart(), Chart().XRange(2, 1)),
		"cannot start at 0":                     Graph(0, 1).LogX(),
	} {
		err := f.Err()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Err() = %v, want it to say %q", err, want)
			continue
		}
		path := filepath.Join(t.TempDir(), "f.svg")
		if f.Save(path) == nil || !strings.Contains(f.String(), want) || !strings.HasPrefix(texts(t, f.SVG())[0], "viz.") {
			t.Errorf("%q: Save, String and SVG must all report the mistake", want)
		}
	}
}

func TestFiguresAreImmutable(t *testing.T) {
	r, ys := shortRun(1, 2), v(1, 2, 3)
	base := Convergence(r).Line(nil, ys).HLine(1)
	a, grid := base.HLine(2), Row(base, Path(r))
	before := base.SVG() + a.SVG() + grid.SVG()
	_, _ = base.As("other").Color(2).VLine(3), grid.LogY()
	ys[0], r.Trace.FBest[3], r.Trace.X[2][0] = 9, 9, 9
	var readers sync.WaitGroup
	for range 4 {
		readers.Go(func() {
			if base.SVG()+a.SVG()+grid.SVG() != before {
				t.Error("a figure changed after it was built")
			}
		})
	}
	readers.Wait()
}

func TestLabelsStayText(t *testing.T) {
	const label = "<b>& '수렴' </svg>"
	said := texts(t, Chart().Line(nil, v(1, 2)).As(label).Title(label+"\x00\xff").Axes(label, "air_flow").SVG())
	for _, want := range []string{label, label + " \ufffd", "air_flow"} {
		if !slices.Contains(said, want) {
			t.Errorf("the figure says %q, but not %q", said, want)
		}
	}
}

func TestAwkwardSeriesAreDrawn(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.SampledFrom(v(0, 1, -1, nan, inf, -inf, 100, 99.99999999999996, math.MaxFloat64, -math.MaxFloat64, 5e-324)))
	rapid.Check(t, func(rt *rapid.T) {
		ys := rapid.SliceOfN(value, 0, 4).Draw(rt, "ys")
		xs := rapid.SliceOfN(value, len(ys), len(ys)).Draw(rt, "xs")
		f := Chart().Line(xs, ys).Scatter(xs, ys)
		for _, f := range []Figure{f, f.LogY(), f.Slopes(), f.Equal(), Chart().Stems(ys), Slack(&check.Report{Slacks: append(ys, 0)})} {
			pg, err := f.layOut()
			if err != nil {
				rt.Fatal(err)
			}
			s, svg := pg.panels[0].scene, pg.svg()
			if !(s.x.lo < s.x.hi && s.y.lo < s.y.hi && pg.size.X < 1000 && pg.size.Y < 1000) || strings.Contains(svg, "NaN") || strings.Contains(svg, "922337") {
				rt.Fatalf("axes %v to %v and %v to %v, size %v:\n%s", s.x.lo, s.x.hi, s.y.lo, s.y.hi, pg.size, svg)
			}
		}
	})
}

func TestNothingIsDroppedInSilence(t *testing.T) {
	for want, f := range map[string]Figure{
		"zero or below":                Chart().Line(nil, v(1, 0)).LogY(),
		"points at x ≤ 0 are left out": Chart().Line(v(0, 1), v(1, 2)).LogX(),
		"no finite values":             Chart().Line(nil, v(nan, inf)),
		"nothing to draw":              Convergence(),
		"f(average) (not recorded)":    Convergence(shortRun(1)).Of(Best, Averaged),
		"normal cone (empty)":          Plane().NormalCone(pentagon, v(9, 9)),
		"C (out of view)":              Plane().Set(pentagon).As("C").XRange(8, 9).YRange(8, 9),
		"no subgradient":               Graph(-1, 1).Func(fn.NegSqrt()).Tangents(0),
	} {
		if said := texts(t, f.SVG()); !slices.Contains(said, want) {
			t.Errorf("the figure says %q, but not %q", said, want)
		}
	}
}

func TestTicks(t *testing.T) {
	for want, f := range map[string]Figure{
		"0 0.2 0.4 0.6 0.8 1.0":                       Chart().YRange(0, 1),
		"90 95 100 105 110":                           Chart().Line(nil, v(100, 99.99999999999996)),
		"10^{−3} 10^{−2} 10^{−1} 10^{0}":              Chart().Line(nil, v(1, 1e-3)).LogY(),
		"−1.0×10^{7} −5×10^{6} 0 5×10^{6} 1.0×10^{7}": Chart().YRange(-1e7, 1e7),
	} {
		var labels []string
		axis := f.Plot().Y
		for _, tick := range axis.Tick.Marker.Ticks(axis.Min, axis.Max) {
			if !tick.IsMinor() {
				labels = append(labels, tick.Label)
			}
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("ticks %s, want %s", got, want)
		}
	}
}

func TestLayout(t *testing.T) {
	pg, err := Row(Plane().Set(pentagon), Plane().Set(set.L1Ball(1)).As(strings.Repeat("long name ", 40)).Title("t")).Shared().layOut()
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range pg.panels {
		data := p.plot.DataCanvas(draw.Canvas{Rectangle: p.outer.Add(p.origin)})
		across, up := float64(data.Size().X)/(p.plot.X.Max-p.plot.X.Min), float64(data.Size().Y)/(p.plot.Y.Max-p.plot.Y.Min)
		if math.Abs(across/up-1) > 1e-3 {
			t.Errorf("a unit is %v pixels across and %v up", across, up)
		}
		if p.plot.X.Min > -1 || p.plot.X.Max < 3 {
			t.Errorf("the shared range %v to %v misses a set", p.plot.X.Min, p.plot.X.Max)
		}
		for _, e := range p.legend.entries {
			style := lettering(legendSize, 0, 0)
			if p.legend.height+e.at.Y < style.Height(e.text) || data.Min.X+e.at.X+keyWidth+style.Width(e.text) > pg.size.X {
				t.Errorf("the entry %q covers the data or leaves the page", e.text)
			}
		}
	}
}

func TestMillionPointsKeepTheirExtremes(t *testing.T) {
	ys := make([]float64, 1e6)
	for i := range ys {
		ys[i] = math.Sin(float64(i * i))
	}
	plain := Chart().Line(nil, ys).YRange(-4, 4)
	ys[333_333] = 3
	spiked := Chart().Line(nil, ys).YRange(-4, 4).SVG()
	if len(spiked) > 40_000 || spiked == plain.SVG() {
		t.Errorf("the figure takes %d bytes, and must show one point in a million", len(spiked))
	}
	if size := len(Chart().Line(ys[1:], ys[:len(ys)-1]).Scatter(ys[1:], ys[:len(ys)-1]).SVG()); size > 200_000 {
		t.Errorf("a wandering path and its points take %d bytes", size)
	}
}

func TestSave(t *testing.T) {
	t.Chdir(t.TempDir())
	f := Graph(-1, 1).Func(fn.L1()).Title("∇ ∂ 수렴")
	for name, magic := range map[string]string{"a.svg": "<svg", "a.PNG": "\x89PNG", "a.pdf": "%PDF"} {
		if err := f.Save(name); err != nil {
			t.Fatal(err)
		}
		written, _ := os.ReadFile(name)
		if !bytes.HasPrefix(written, []byte(magic)) || bytes.Contains(written, []byte("Date (")) {
			t.Errorf("%s must start with %q, and hold no date", name, magic)
		}
		if picture, err := png.Decode(bytes.NewReader(written)); err == nil && picture.Bounds().Dx() < 1000 {
			t.Errorf("the PNG is only %d pixels wide", picture.Bounds().Dx())
		}
	}
	if err := f.Save("a.gif"); err == nil || !strings.Contains(err.Error(), ".svg, .png or .pdf") {
		t.Errorf("Save(a.gif) = %v", err)
	}
	if f.Save(filepath.Join("missing", "a.svg")) == nil {
		t.Error("saving in a missing folder must fail")
	}
}

func TestShowOverwritesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("GONB_PIPE", "")
	if err := os.WriteFile("figure-1.svg", []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	Chart().Show()
	first, _ := os.ReadFile("figure-1.svg")
	second, _ := os.ReadFile("figure-2.svg")
	if string(first) != "mine" || string(second) != Chart().SVG() {
		t.Errorf("the files hold %q and %q", first, second)
	}
}

func TestPlotIsTheCallers(t *testing.T) {
	f := Convergence(shortRun(1, 2)).Optimum(0)
	before := f.SVG()
	for _, p := range []Figure{f, Row(f, f).Title("both")} {
		p := p.Plot()
		p.Add(plotter.NewGrid())
		p.X.Max = 50
		for _, format := range []string{"svg", "png", "pdf"} {
			drawing, err := p.WriterTo(400, 300, format)
			if err != nil {
				t.Fatal(err)
			}
			if n, err := drawing.WriteTo(new(bytes.Buffer)); n == 0 && format == "svg" || err != nil {
				t.Errorf("%s: wrote %d bytes, %v", format, n, err)
			}
		}
	}
	if f.SVG() != before {
		t.Error("changing the plot changed the figure")
	}
}

func BenchmarkSVG(b *testing.B) {
	for name, figures := range map[string][]Figure{"graph": graphGallery(), "plane": planeGallery(), "run": runGallery()} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				mapped(figures, Figure.SVG)
			}
			b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*len(figures)), "ms/figure")
		})
	}
}
