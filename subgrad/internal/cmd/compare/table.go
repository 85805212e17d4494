package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A line is one line of the table.
type line struct {
	work, ours, other string
	figure            float64 // NaN when it could not be measured
	target            target
}

// A target is a bound on a line's figure.
type target struct {
	bound  float64
	atMost bool
	unit   string
}

func faster(bound float64) target { return target{bound, false, "× as fast"} }

func (t target) String() string {
	sign := "≥"
	if t.atMost {
		sign = "≤"
	}
	return fmt.Sprintf("%s %g%s", sign, t.bound, t.unit)
}

// judge returns a figure as text, and whether it meets the target.
func (t target) judge(figure float64) (text, verdict string) {
	switch {
	case math.IsNaN(figure):
		return "", "not run"
	case t.atMost && figure <= t.bound, !t.atMost && figure >= t.bound:
		verdict = "met"
	default:
		verdict = "**missed**"
	}
	return threeDigits(figure) + t.unit, verdict
}

func table(lines []line) string {
	var b strings.Builder
	b.WriteString("| work | this library | beside | result | target | |\n|---|---|---|---|---|---|\n")
	for _, l := range lines {
		figure, verdict := l.target.judge(l.figure)
		fmt.Fprintf(&b, "| %s | %s | %s | %s | %s | %s |\n", l.work, l.ours, l.other, figure, l.target, verdict)
	}
	return b.String()
}

func threeDigits(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func duration(seconds float64) string {
	switch {
	case seconds < 1e-3:
		return threeDigits(seconds*1e6) + " µs"
	case seconds < 1:
		return threeDigits(seconds*1e3) + " ms"
	}
	return threeDigits(seconds) + " s"
}

// shape writes the size of a matrix, as in "20,000 × 200".
func shape(m, n int) string { return grouped(m) + " × " + grouped(n) }

func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}
