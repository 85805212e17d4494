package subgrad

import (
	"github.com/subgradient/subgradient/subgrad/internal/core"
	"github.com/subgradient/subgradient/subgrad/internal/kernel"
	"github.com/subgradient/subgradient/subgrad/internal/solver"
)

// cuts proves a lower bound for a textbook method. Each subgradient gives an
// affine function below f; so does their average, weighted by the steps, and
// its least value over the set or the ball of Within is at most f*. Cuts from
// violated constraints are at most 0 on feasible points, so they may be added.
type cuts struct {
	// Early cuts are poor, so besides all of them there are two windows, which
	// hand over each time k doubles.
	all, older, newer, latest aggregate
	offset                    []float64
	due                       int
}

// aggregate is level + slopeᵀ(z − x⁽¹⁾), with the weights that went into it.
type aggregate struct {
	slope         []float64
	level, weight float64
	constraints   []float64
}

func newCuts(r *run) *cuts {
	c := &cuts{offset: make([]float64, r.n)}
	for _, a := range []*aggregate{&c.all, &c.older, &c.newer, &c.latest} {
		a.slope, a.constraints = make([]float64, r.n), make([]float64, len(r.constraints))
	}
	return c
}

func (a *aggregate) reset() {
	clear(a.slope)
	clear(a.constraints)
	a.level, a.weight = 0, 0
}

func (a *aggregate) add(at *point, weight, level float64) {
	kernel.Axpy(weight, at.g, a.slope)
	a.level += weight * level
	if at.infeasible {
		a.constraints[at.constraint] += weight
	} else {
		a.weight += weight
	}
}

// add takes the cut at a point, and returns a lower bound on f*: −Inf between
// the iterations at which one is worked out, and +Inf if nothing is feasible.
func (c *cuts) add(r *run, at *point) float64 {
	for i, v := range at.x {
		c.offset[i] = r.x1[i] - v
	}
	level := at.f
	if at.infeasible {
		level = at.violation
	}
	// The margin covers rounding, which is large after a wild step.
	level += kernel.Dot(at.g, c.offset) - 1e-15*(max(level, -level)+at.gradNorm*kernel.Norm(c.offset))
	if r.k&(r.k-1) == 0 {
		c.older, c.newer = c.newer, c.older
		c.newer.reset()
	}
	c.all.add(at, at.step, level)
	c.older.add(at, at.step, level)
	c.newer.add(at, at.step, level)

	if r.k < c.due && r.k < r.iters || len(r.sets) == 0 && r.radius == nil {
		return -inf
	}
	// A set with no formula for its support takes dozens of projections.
	_, cheap := core.Set(r.set).Shape().(core.Supporter)
	switch {
	case cheap && r.tol != nil:
		c.due = r.k + r.k/32
	case cheap || r.tol != nil:
		c.due = r.k + r.k/4
	default:
		c.due = 100 + 4*r.k
	}
	c.latest.reset()
	c.latest.add(at, 1, level)
	return max(c.all.bound(r), c.older.bound(r), c.latest.bound(r))
}

func (a *aggregate) bound(r *run) float64 {
	least := a.level + solver.LeastSlope(core.Set(r.set), a.slope, r.x1, r.within())
	switch {
	case a.weight > 0 && core.Finite(least):
		return least / a.weight
	case a.weight == 0 && least > 1e-9*max(a.level, -a.level):
		return inf
	}
	return -inf
}

// multipliers estimates each constraint's multiplier by its share of the steps.
func (c *cuts) multipliers() []float64 {
	if c.older.weight == 0 || len(c.older.constraints) == 0 {
		return nil
	}
	shares := make([]float64, len(c.older.constraints))
	kernel.Axpy(1/c.older.weight, c.older.constraints, shares)
	return shares
}
