package check_test

import (
	"flag"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/subgradient/subgradient/subgrad/check"
	"github.com/subgradient/subgradient/subgrad/fn"
	"github.com/subgradient/subgradient/subgrad/internal/fixture"
)

func onKinks(t *testing.T, property func(t *rapid.T, f fn.Func, x vector)) {
	rapid.Check(t, func(t *rapid.T) {
		x := fixture.Point(t, rapid.IntRange(1, 4).Draw(t, "n"))
		property(t, fixture.Func(t, x), x)
	})
}

func TestSupportIsTheOneSidedDerivative(t *testing.T) {
	onKinks(t, func(t *rapid.T, f fn.Func, x vector) {
		d := fixture.Point(t, len(x))
		support, quotient := f.Subdiff(x).Support(d), inf
		// A convex function's quotients fall to the derivative, as slowly as √h for ‖·‖₁.₅.
		for h := 1e-4; h > 1e-10; h /= 8 {
			there := f.Value(floats.AddScaledTo(make(vector, len(x)), x, h, d))
			quotient = min(quotient, (there-f.Value(x)+1e-14*(1+math.Abs(there)))/h)
		}
		if math.Abs(quotient-support) > 2e-3*(1+math.Abs(support)) {
			t.Fatalf("%v at %v along %v: support %v, derivative %v", f, x, d, support, quotient)
		}
		if r := check.Descent(f, x, d); math.Abs(quotient) > 1e-2 && r.Holds != (quotient < 0) {
			t.Fatalf("the derivative is %v:\n%v", quotient, r)
		}
	})
}

func TestSubgradientLiesInSubdiff(t *testing.T) {
	onKinks(t, func(t *rapid.T, f fn.Func, x vector) {
		if r := check.Subgradient(f, x, f.Subgradient(x)); !r.Holds || !r.Exact {
			t.Fatal(r)
		}
		// A search of the values, which knows nothing of Subdiff, accepts its edge.
		// Behind an oracle it could not know that a distance rounds to 0 near its set.
		if strings.Contains(f.String(), "dist(") {
			return
		}
		if r := check.Subgradient(opaque(f, len(x)), x, f.Subdiff(x).Project(fixture.Point(t, len(x)))); !r.Holds || r.Exact {
			t.Fatal(f, r)
		}
	})
}

func TestPointJustOutsideIsRefuted(t *testing.T) {
	onKinks(t, func(t *rapid.T, f fn.Func, x vector) {
		all, far := f.Subdiff(x), fixture.Point(t, len(x))
		for far[0] += 0.25; all.Dist(far) < 0.1; {
			floats.Scale(4, far)
		}
		g := all.Project(far)
		floats.AddScaled(g, 1e-3*(1+floats.Norm(g, 2))/all.Dist(far), floats.SubTo(make(vector, len(x)), far, g))
		r := check.Subgradient(f, x, g)
		if r.Holds || r.Witness == nil {
			t.Fatal(f, all, r)
		}
		if z := r.Witness; f.Value(z) >= f.Value(x)+floats.Dot(g, floats.SubTo(make(vector, len(x)), z, x)) {
			t.Fatalf("the witness breaks nothing:\n%v", r)
		}
	})
}

func TestCompositionsAreNeverRefuted(t *testing.T) {
	onKinks(t, func(t *rapid.T, f fn.Func, x vector) {
		if r := check.All("convex", check.Convex(f, whole), check.Oracle(f, whole)); !r.Holds {
			t.Fatal(f, r)
		}
	})
}

func TestLibrarySetsAreNeverRefuted(t *testing.T) {
	// Each case makes thousands of projections.
	checks := flag.Lookup("rapid.checks").Value
	defer checks.Set(checks.String())
	if checks.String() == "100" {
		checks.Set("20")
	}
	rapid.Check(t, func(t *rapid.T) {
		c := fixture.Set(t, rapid.IntRange(1, 3).Draw(t, "n"))
		var r *check.Report
		switch rapid.IntRange(0, 3).Draw(t, "check") {
		case 0:
			r = check.Projection(c.Project, c)
		case 1:
			r = check.ConvexSet(c)
		case 2:
			r = check.Convex(fn.Indicator(c).Plus(fn.L1()), whole)
		default:
			r = check.Subset(c, c)
		}
		if !r.Holds {
			t.Fatal(c, r)
		}
	})
}
