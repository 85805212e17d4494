package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/subgradient/subgradient/subgrad/internal/text"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Regression returns the matrix A and the response b of a linear fit, in raw
// units and with an intercept column first. It is t.Design(response, predictors...).Build().
func (t *Table) Regression(response string, predictors ...string) (A *mat.Dense, b []float64, err error) {
	return t.Design(response, predictors...).Build()
}

// MustRegression is [Table.Regression], but panics on an error.
func (t *Table) MustRegression(response string, predictors ...string) (A *mat.Dense, b []float64) {
	return t.Design(response, predictors...).MustBuild()
}

// Design describes how a table becomes a matrix A and a response b. It is
// immutable: each method returns a new value, and their order does not matter.
// A mistake is kept until Build or Err returns it.
type Design struct {
	table       *Table
	response    string
	predictors  []string
	without     []string
	noIntercept bool
	standardize bool
	unitLength  bool
	center      bool
	labels      bool
	signed      bool
}

// Design starts a design with an intercept and raw units. If no predictors are
// named, they are all the other columns but text and unnamed row labels.
func (t *Table) Design(response string, predictors ...string) Design {
	return Design{table: t, response: response, predictors: slices.Clone(predictors)}
}

// Without leaves out these predictors.
func (d Design) Without(predictors ...string) Design {
	d.without = slices.Concat(d.without, predictors)
	return d
}

// NoIntercept leaves out the first column of ones.
func (d Design) NoIntercept() Design { d.noIntercept = true; return d }

// Standardize gives each predictor mean 0 and variance 1, with divisor m.
func (d Design) Standardize() Design { d.standardize = true; return d }

// UnitLength gives each predictor mean 0 and Euclidean length 1.
func (d Design) UnitLength() Design { d.unitLength = true; return d }

// CenterResponse gives the response mean 0.
func (d Design) CenterResponse() Design { d.center = true; return d }

// Labels recodes a response of two classes as ±1. The larger number, or the
// word that sorts later, is +1.
func (d Design) Labels() Design { d.labels = true; return d }

// Signed is Labels, and also multiplies each row of A by its label. Aw then
// holds the margins, and fn.Hinge().Affine(A, nil) is an SVM's loss.
func (d Design) Signed() Design { d.labels, d.signed = true, true; return d }

// Build returns a new A and b.
func (d Design) Build() (A *mat.Dense, b []float64, err error) {
	m, err := d.build()
	return m.A, m.b, err
}

// MustBuild is [Design.Build], but panics on an error.
func (d Design) MustBuild() (A *mat.Dense, b []float64) {
	m := must(d.build())
	return m.A, m.b
}

// Err returns the error that Build would.
func (d Design) Err() error {
	_, err := d.build()
	return err
}

// Names returns a name for each column of A, starting with "intercept" if
// there is one. It returns nil if a column of the design does not exist.
func (d Design) Names() (names []string) {
	_, predictors, err := d.columns()
	if err != nil {
		return nil
	}
	if !d.noIntercept {
		names = append(names, "intercept")
	}
	for _, c := range predictors {
		names = append(names, c.name)
	}
	return names
}

// Raw converts coefficients x, fitted to A and b, into those that make the same
// predictions from the table's own units. The result always starts with an
// intercept, even after NoIntercept, because centring implies one. Raw panics
// if the design has an error or x has the wrong length.
func (d Design) Raw(x []float64) []float64 {
	m := must(d.build())
	if _, n := m.A.Dims(); len(x) != n {
		panic(d.table.errorf("Raw was given %s for a design of %s", count(len(x), "coefficient"), count(n, "column")))
	}
	raw := make([]float64, 1+len(m.scales))
	copy(raw[len(raw)-len(x):], x)
	floats.Div(raw[1:], m.scales)
	raw[0] += m.responseMean - floats.Dot(raw[1:], m.means)
	return raw
}

// String writes the design as a model formula.
func (d Design) String() string {
	response, _, err := d.columns()
	if err != nil {
		return err.Error()
	}
	names := d.Names()
	parts := []string{response.name + " ~ " + text.List(len(names), " + ", func(j int) string { return names[j] })}
	note := func(applies bool, s string) {
		if applies {
			parts = append(parts, s)
		}
	}
	note(d.standardize, "predictors standardised")
	note(d.unitLength, "predictors centred, of unit length")
	note(d.center, "response centred")
	note(d.labels, "labels ±1")
	note(d.signed, "rows times their label")
	return strings.Join(parts, "; ")
}

// columns resolves the design's names.
func (d Design) columns() (response *column, predictors []*column, err error) {
	t := d.table
	named, err := t.findAll(slices.Concat([]string{d.response}, d.predictors, d.without))
	if err != nil {
		return nil, nil, err
	}
	response, predictors, without := named[0], named[1:1+len(d.predictors)], named[1+len(d.predictors):]
	for j, c := range predictors {
		if slices.Contains(named[:1+j], c) {
			return nil, nil, t.errorf("column %q is named twice among the response and the predictors", c.name)
		}
	}
	if len(predictors) == 0 {
		predictors = t.measurements()
	}
	predictors = slices.DeleteFunc(predictors, func(c *column) bool { return c == response || slices.Contains(without, c) })
	return response, predictors, nil
}

// matrices is a built design, with what was subtracted from and divided into its columns.
type matrices struct {
	A             *mat.Dense
	b             []float64
	means, scales []float64
	responseMean  float64
}

func (d Design) build() (matrices, error) {
	t := d.table
	response, predictors, err := d.columns()
	switch {
	case err != nil:
		return matrices{}, err
	case d.noIntercept && len(predictors) == 0:
		return matrices{}, t.errorf("the design has no predictors and no intercept")
	case d.standardize && d.unitLength:
		return matrices{}, t.errorf("a design takes Standardize or UnitLength, not both")
	case d.labels && d.center:
		return matrices{}, t.errorf("labels of ±1 cannot also take CenterResponse")
	}

	var m matrices
	if d.labels {
		m.b, err = t.classes(response)
	} else {
		m.b, err = t.numbers(response)
	}
	if err != nil {
		return matrices{}, err
	}
	if d.center {
		m.responseMean = subtractMean(m.b)
	}

	first := 1
	if d.noIntercept {
		first = 0
	}
	m.A = mat.NewDense(t.Len(), first+len(predictors), nil)
	m.A.SetCol(0, slices.Repeat([]float64{1}, t.Len()))
	for j, c := range predictors {
		values, mean, scale, err := d.predictor(c)
		if err != nil {
			return matrices{}, err
		}
		m.A.SetCol(first+j, values)
		m.means, m.scales = append(m.means, mean), append(m.scales, scale)
	}
	if d.signed {
		scaleRows(m.A, m.b)
	}
	return m, nil
}

// predictor returns (c − mean)/scale.
func (d Design) predictor(c *column) (values []float64, mean, scale float64, err error) {
	values, err = d.table.numbers(c)
	if err != nil {
		return nil, 0, 0, fmt.Errorf("%w; or leave the column out with Design(…).Without(%q)", err, c.name)
	}
	if !d.standardize && !d.unitLength {
		return values, 0, 1, nil
	}
	constant := slices.Min(values) == slices.Max(values)
	mean = subtractMean(values)
	scale = floats.Norm(values, 2)
	if d.standardize {
		scale /= math.Sqrt(float64(len(values)))
	}
	if constant || scale == 0 || !finite(scale) {
		return nil, 0, 0, d.table.errorf("column %q is constant or out of range, so it cannot be scaled: leave it out with Without(%[1]q)", c.name)
	}
	for i := range values {
		values[i] /= scale
	}
	return values, mean, scale, nil
}

// subtractMean works twice over, since one pass leaves rounding error of the
// size of the mean, which may dwarf the spread (as with timestamps).
func subtractMean(x []float64) (total float64) {
	for range 2 {
		mean := stat.Mean(x, nil)
		floats.AddConst(-mean, x)
		total += mean
	}
	return total
}

// classes returns a column of two numbers or two words as ±1.
func (t *Table) classes(c *column) (y []float64, err error) {
	if !c.isText {
		if y, err = t.numbers(c); err != nil {
			return nil, err
		}
		if y, err = plusMinusOne(y); err != nil {
			return nil, t.errorf("column %q: %w", c.name, err)
		}
		return y, nil
	}
	if i := slices.Index(c.words, ""); i >= 0 {
		return nil, t.missingError(c, i)
	}
	words := slices.Compact(slices.Sorted(slices.Values(c.words)))
	if len(words) != 2 {
		return nil, t.errorf("column %q: %w", c.name, classError(len(words), func(i int) string { return quote(words[i]) }))
	}
	for _, word := range c.words {
		y = append(y, float64(2*slices.Index(words, word)-1))
	}
	return y, nil
}
