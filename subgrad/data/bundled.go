package data

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"

	"github.com/subgradient/subgradient/assets"
	"gonum.org/v1/gonum/mat"
)

// Stackloss returns Brownlee's stack loss data.
func Stackloss() *Table { return bundled("stackloss") }

// Engel returns Engel's food expenditure data.
func Engel() *Table { return bundled("engel") }

// Diabetes returns the diabetes data.
func Diabetes() *Table { return bundled("diabetes") }

// WDBC returns the Wisconsin diagnostic breast cancer data.
func WDBC() *Table { return bundled("wdbc") }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func bundled(name string) *Table {
	rows := must(csv.NewReader(bytes.NewReader(must(assets.Data.ReadFile("data/" + name + ".csv")))).ReadAll())
	t := &Table{names: rows[0], cols: make([][]float64, len(rows[0]))}
	for _, row := range rows[1:] {
		for j, s := range row {
			t.cols[j] = append(t.cols[j], must(strconv.ParseFloat(s, 64)))
		}
	}
	return t
}

// Regression returns a design matrix, intercept first, and the response.
func (t *Table) Regression(response string, predictors ...string) (*mat.Dense, []float64, error) {
	b, err := t.Column(response)
	if err != nil {
		return nil, nil, err
	}
	if len(predictors) == 0 {
		predictors = slices.DeleteFunc(t.Names(), func(s string) bool { return s == response })
	}
	A := mat.NewDense(len(b), 1+len(predictors), nil)
	A.SetCol(0, slices.Repeat([]float64{1}, len(b)))
	for j, name := range predictors {
		c, err := t.Column(name)
		if err != nil {
			return nil, nil, err
		}
		A.SetCol(j+1, c)
	}
	return A, b, nil
}

// MustRegression is Regression, but panics on an error.
func (t *Table) MustRegression(response string, predictors ...string) (*mat.Dense, []float64) {
	A, b, err := t.Regression(response, predictors...)
	return must(A, err), b
}
