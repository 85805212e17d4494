package viz

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/subgradient/subgradient/subgrad"
	"github.com/subgradient/subgradient/subgrad/check"
	"github.com/subgradient/subgradient/subgrad/internal/text"
	"github.com/subgradient/subgradient/subgrad/step"
)

// Slack draws by how much each claim of the reports, or of their parts, holds
// at each iteration. The axis is logarithmic on both sides of zero, so a claim
// that fails shows below it.
func Slack(reports ...*check.Report) Figure {
	var names []string
	var curves [][]point
	var gather func(r *check.Report) error
	gather = func(r *check.Report) error {
		if r == nil {
			return errors.New("a report is nil")
		}
		before := len(curves)
		for _, part := range r.Parts {
			if err := gather(part); err != nil {
				return err
			}
		}
		if len(curves) == before && len(r.Slacks) > 0 {
			name := cmp.Or(r.Name, r.Claim)
			if !r.Holds {
				name += " (fails)"
			}
			names, curves = append(names, name), append(curves, counted(r.Slacks))
		}
		return r.Err
	}
	if err := gather(&check.Report{Parts: reports}); err != nil {
		return Figure{}.broken("Slack", "%w", err)
	}
	if len(curves) == 0 && len(reports) > 0 {
		return Figure{}.broken("Slack", "no report is about the iterations of a run")
	}
	return Figure{}.with("Slack", func(s *scene) {
		s.x.suggest("iteration k", unset)
		s.y.suggest("slack", signedLog)
		s.againstK()
		s.y.include(0)
		for i, points := range curves {
			added := s.curve(names[i])
			added.plotData(points)
			added.marks[0].size = medium
		}
	})
}

// Distances draws ‖x⁽ᵏ⁾ − x‖₂ against k for each run, on a logarithmic axis.
func Distances(x []float64, results ...*subgrad.Result) Figure {
	f := Figure{}.needs("Distances", results)
	if f.err != nil {
		return f
	}
	names := runNames(results)
	curves := make([][]point, len(results))
	for i, r := range results {
		if len(r.Trace.X) == 0 || len(r.Trace.X[0]) != len(x) {
			return f.broken("Distances", "run %d kept no iterates of length %d; see KeepIterates", i+1, len(x))
		}
		curves[i] = counted(mapped(r.Trace.X, func(z []float64) float64 { return floats.Distance(z, x, 2) }))
	}
	return f.with("Distances", func(s *scene) {
		s.x.suggest("iteration k", unset)
		s.y.suggest("‖x⁽ᵏ⁾ − x*‖", logarithmic)
		s.againstK()
		for i, points := range curves {
			s.curve(names[i]).plotData(points)
		}
	})
}

// Multipliers draws each multiplier of a run of the dual method against k.
func Multipliers(r *subgrad.Result) Figure {
	if r == nil || len(r.Trace.Multipliers) == 0 {
		return Figure{}.broken("Multipliers", "the result holds no trace of multipliers; it needs DualSubgradient, and KeepIterates if it is large")
	}
	ks := mapped(counted(make([]float64, len(r.Trace.Multipliers))), func(p point) float64 { return p.X })
	return entries("Multipliers", ks, r.Trace.Multipliers, "λ", nil, func(s *scene) {
		s.x.suggest("iteration k", unset)
		s.y.suggest("multiplier", unset)
		s.againstK()
	})
}

// LassoPath draws each coefficient against the penalty, on a logarithmic axis,
// where results[i] solves the problem for penalties[i].
func LassoPath(penalties []float64, results ...*subgrad.Result) Figure {
	f := Figure{}.needs("LassoPath", results)
	if len(penalties) != len(results) {
		f = f.broken("LassoPath", "there are %d penalties and %d results", len(penalties), len(results))
	}
	if f.err != nil || len(results) == 0 {
		return f
	}
	return entries("LassoPath", penalties, mapped(results, func(r *subgrad.Result) []float64 { return r.X }), "x", results[0].Names, func(s *scene) {
		s.x.suggest("penalty λ", logarithmic)
		s.y.suggest("coefficient", unset)
	})
}

// entries draws a curve for each entry of a vector that changes with x.
func entries(method string, xs []float64, vectors [][]float64, letter string, names []string, axes func(*scene)) Figure {
	curves := make([][]point, len(vectors[0]))
	for i, v := range vectors {
		if len(v) != len(curves) {
			return Figure{}.broken(method, "vector %d has %d entries, and the first has %d", i+1, len(v), len(curves))
		}
		for j, y := range v {
			curves[j] = append(curves[j], xy(xs[i], y))
		}
	}
	names = slices.Clone(names)
	for j, points := range curves {
		slices.SortStableFunc(points, byX)
		if j >= len(names) {
			names = append(names, letter+text.Subscript(j+1))
		}
	}
	return Figure{}.with(method, func(s *scene) {
		axes(s)
		for j, points := range curves {
			s.curve(names[j]).plotData(points)
		}
	})
}

func byX(a, b point) int { return cmp.Compare(a.X, b.X) }

// Sweep draws the best value of each run against the constant c of its step
// rule, with a curve for each family of rules. A run with no constant to tune,
// such as Polyak's, is a level line.
func Sweep(results ...*subgrad.Result) Figure {
	f := Figure{}.needs("Sweep", results)
	if f.err != nil {
		return f
	}
	var names []string
	families := map[string][]point{}
	constant := regexp.MustCompile(`[0-9][0-9.]*(e[-+][0-9]+)?`)
	for i, name := range runNames(results) {
		r, c := results[i], math.NaN()
		if class := r.Rule.Class(); class != step.Unclassified && class != step.KnownOptimum {
			formula := r.Rule.String()
			if at := constant.FindStringIndex(formula); at != nil {
				c, _ = strconv.ParseFloat(formula[at[0]:at[1]], 64)
				name = formula[:at[0]] + "c" + formula[at[1]:]
				if r.Method != results[0].Method {
					name = r.Method + ", " + name
				}
			}
		}
		if families[name] == nil {
			names = append(names, name)
		}
		families[name] = append(families[name], xy(c, r.F))
		slices.SortStableFunc(families[name], byX)
	}
	return f.with("Sweep", func(s *scene) {
		fStar, taken := s.runs.offset()
		if taken {
			s.y.suggest("final f_best − f*", logarithmic)
		}
		s.x.suggest("the rule's constant c", logarithmic)
		s.y.suggest("final f_best", wideLog)
		for i, name := range names {
			added := s.curve(name)
			points := mapped(families[name], func(p point) point { return xy(p.X, p.Y-fStar) })
			if math.IsNaN(points[0].X) {
				s.level(added, points[0].Y)
				continue
			}
			added.plotData(points)
			added.add(spots(symbol(i)%ring, 3.4, points...))
		}
	})
}

// Fit draws linear models b ≈ Ax over their data. If only one column of A
// varies, it draws b against that column, with a line for each result.
// Otherwise it draws b against each result's fitted values, with the diagonal.
// Name the results with As.
func Fit(A mat.Matrix, b []float64, results ...*subgrad.Result) Figure {
	f := Figure{}.needs("Fit", results)
	if dense, is := A.(*mat.Dense); A == nil || is && dense == nil {
		f = f.broken("Fit", "the matrix is nil")
	}
	if f.err != nil {
		return f
	}
	m, n := A.Dims()
	if m != len(b) || m == 0 {
		return f.broken("Fit", "A has %d rows and b has %d entries", m, len(b))
	}
	var names []string
	var fitted [][]float64
	for i, r := range results {
		if len(r.X) != n {
			return f.broken("Fit", "A has %d columns and result %d has %d coefficients", n, i+1, len(r.X))
		}
		var product mat.VecDense
		product.MulVec(A, mat.NewVecDense(n, r.X))
		names, fitted = append(names, r.Objective.String()), append(fitted, product.RawVector().Data)
	}
	var varying []int
	for j := 0; j < n && len(varying) < 2; j++ {
		if column := mat.Col(nil, j, A); slices.Min(column) != slices.Max(column) {
			varying = append(varying, j)
		}
	}
	if len(varying) != 1 {
		clouds := mapped(fitted, func(xs []float64) []point { return zip(xs, b) })
		return f.with("Fit", func(s *scene) {
			s.x.suggest("fitted", unset)
			s.y.suggest("observed", unset)
			for i, points := range clouds {
				s.scatter(names[i], points)
			}
			diagonal := s.guide("observed = fitted")
			s.whenFramed(func() { diagonal.add(stroke(medium, s.parabola(point{}, 1, 0)...)) })
		})
	}
	xs, label := mat.Col(nil, varying[0], A), "regressor"
	if len(results) > 0 && len(results[0].Names) == n {
		label = results[0].Names[varying[0]]
	}
	observed, ends := zip(xs, b), []int{floats.MinIdx(xs), floats.MaxIdx(xs)}
	return f.with("Fit", func(s *scene) {
		s.x.suggest(label, unset)
		s.y.suggest("response", unset)
		data := cloud(disc, observed)
		data.behind, data.faint = true, false
		for i, ys := range fitted {
			s.curve(names[i]).add(stroke(thick, mapped(ends, func(i int) point { return xy(xs[i], ys[i]) })))
		}
		s.plain("data", palette[7]).add(data)
	})
}

// zip pairs ys with xs, or with 1, 2, … if xs is nil.
func zip(xs, ys []float64) []point {
	points := counted(ys)
	for i, x := range xs {
		points[i].X = x
	}
	return points
}
