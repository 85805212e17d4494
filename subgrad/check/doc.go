// Package check tests the claims of convex analysis numerically.
package check
