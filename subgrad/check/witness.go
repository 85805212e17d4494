package check

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/subgradient/subgradient/subgrad/internal/text"
)

// plainness ranks counterexamples: the best fails clearly, at round numbers of
// an everyday size.
func plainness(t trial, at sides) float64 {
	merit := 1.0
	if at.left < inf && at.allowance >= 0 {
		merit = at.excess() / magnitude(at.left, at.right)
	}
	for _, x := range t.p {
		if length := floats.Norm(x, inf); length > 0 {
			merit /= 1 + square(square(math.Log10(length)))
		}
		if slices.ContainsFunc(x, func(v float64) bool { return 2*v != math.Round(2*v) }) {
			merit /= 4
		}
	}
	return merit
}

func (s *search) refutation() *Report {
	t := s.shortened(s.found.trial)
	at := s.evaluate(t)
	witness := t.p[0]
	if s.witness != nil {
		witness = s.witness(t)
	}
	how := ""
	if s.explain != nil {
		how = s.explain(t, at)
	} else {
		how = compared(at.left, at.right)
	}
	var given []string
	for i, x := range t.p {
		s.report.Points = append(s.report.Points, slices.Clone(x))
		if i > 0 || s.fixed == nil {
			given = append(given, fmt.Sprintf("%c = %s", s.letters[i], text.Vector(x)))
		}
	}
	if s.weighted && strings.Contains(how, "θx") {
		given = append(given, "θ = "+text.Number(t.theta))
	}
	s.report.Slack = at.right - at.left
	return s.report.refute(witness, "At %s, %s.", strings.Join(given, ", "), how)
}

// shortened rounds a counterexample to as few digits as leave it one, so that
// a reader can redo it from the page.
func (s *search) shortened(t trial) trial {
	for digits := 1; digits <= 6; digits++ {
		short, ok := t, false
		quietly(func() {
			short = s.moved(t, 0, func(x []float64) []float64 { return rounded(x, digits) })
			short.theta = min(max(rounded([]float64{t.theta}, digits)[0], 0.01), 0.99)
			at := s.evaluate(short)
			ok = at.excess() > 0 && at.excess() >= s.evaluate(t).excess()/4 && s.confirmed(short, at)
		})
		if ok {
			return short
		}
	}
	return t
}

func rounded(x []float64, digits int) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		y[i], _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	}
	return y
}
