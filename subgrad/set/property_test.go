package set_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/subgradient/subgradient/subgrad/internal/fixture"
	"github.com/subgradient/subgradient/subgrad/set"
)

func drawCase(t *rapid.T) (c set.Set, x, y []float64) {
	n := rapid.IntRange(1, 5).Draw(t, "n")
	stretch := rapid.Float64Range(0.1, 10).Draw(t, "stretch")
	return fixture.Set(t, n), scaled(stretch, fixture.Point(t, n)), fixture.Point(t, n)
}

func TestProjectionProperties(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, x, y := drawCase(t)
		p, q := c.Project(x), c.Project(y)
		const tol = 1e-7
		if !c.Contains(p) || !near(c.Project(p), p, 1e-9) {
			t.Fatalf("%v does not keep %v, the projection of %v", c, p, x)
		}
		if floats.Distance(p, q, 2) > floats.Distance(x, y, 2)+tol {
			t.Fatalf("%v moves %v and %v apart", c, x, y)
		}
		if angle := floats.Dot(minus(x, p), minus(q, p)); angle > tol*(1+floats.Distance(x, p, 2)) {
			t.Fatalf("on %v the angle at %v between %v and %v is acute: %g", c, p, x, q, angle)
		}
	})
}

func TestSupportProperties(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, x, d := drawCase(t)
		p := c.Project(x)
		support := c.Support(d)
		if support < floats.Dot(d, p)-1e-8 {
			t.Fatalf("%v has support %v along %v, below its point %v", c, support, d, p)
		}
		// Far along d, the nearest point all but attains the support.
		reached := floats.Dot(d, c.Project(scaled(1e7, d)))
		if math.IsInf(support, 1) != (reached > 1e3) || support < inf && math.Abs(support-reached) > 1e-2 {
			t.Fatalf("%v has support %v along %v, but reaches %v", c, support, d, reached)
		}
	})
}

// g is normal at p exactly when p + g projects back onto p.
func TestNormalConeProperties(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, x, y := drawCase(t)
		p := c.Project(x)
		cone := c.NormalConeTol(p, 1e-8)
		if d := cone.Dist(minus(x, p)); d > 1e-3*(1+floats.Distance(x, p, 2)) {
			t.Fatalf("the normal cone %v of %v at %v misses %v by %g", cone, c, p, minus(x, p), d)
		}
		if g := cone.Project(y); !near(c.Project(minus(p, scaled(-1, g))), p, 1e-3) {
			t.Fatalf("%v, from the normal cone %v of %v at %v, is not normal", g, cone, c, p)
		}
	})
}
