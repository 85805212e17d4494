// Package check tests the claims of convex analysis numerically: claims about
// functions, sets, points and runs, and inequalities of your own.
//
// Every check returns a [Report], and none panics. A claim about all points is
// settled exactly where the calculus can do so, and otherwise by a seeded search
// for a counterexample. A failure counts only if rounding cannot explain it, so
// a refutation is reliable, while a sampled claim that holds is only unrefuted.
//
// Give your own function, convex or not, as an fn.Oracle, and your own set as a
// set.Where or set.Custom. Where nothing fixes the dimension, several are tried.
package check
