package step

// Backtracking is a line search for the gradient methods. From t = 1 it
// shrinks t by β = ½ until f(x − t∇f) ≤ f(x) − αt‖∇f‖², with α = ½. The proximal
// methods test their quadratic model instead, which has no α.
func Backtracking() Rule { return Rule{kind: backtracking, base: 1, alpha: 0.5, beta: 0.5} }

// Exact is the step that minimises f along −∇f, for gradient descent.
func Exact() Rule { return Rule{kind: exact, base: 1} }

func (r Rule) searching(call string) Rule {
	return r.only(r.kind == backtracking, call, "Backtracking")
}

// Alpha sets the share of the predicted decrease that backtracking demands,
// 0 < α ≤ ½.
func (r Rule) Alpha(alpha float64) Rule {
	r = r.searching("Alpha").require(alpha > 0 && alpha <= 0.5, "Alpha", "α is %v; it must be above 0 and at most 0.5", alpha)
	r.alpha = alpha
	return r
}

// Beta sets the factor by which backtracking shrinks the step, 0 < β < 1.
func (r Rule) Beta(beta float64) Rule {
	r = r.searching("Beta").require(beta > 0 && beta < 1, "Beta", "β is %v; it must be between 0 and 1", beta)
	r.beta = beta
	return r
}

// Initial sets the first step that backtracking tries.
func (r Rule) Initial(t float64) Rule {
	r = r.searching("Initial").positive("Initial", "t", t)
	r.base = t
	return r
}

// Shrinkage returns the α and β of backtracking; ok is false for any other rule.
func (r Rule) Shrinkage() (alpha, beta float64, ok bool) {
	return r.alpha, r.beta, r.kind == backtracking
}
