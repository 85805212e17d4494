package fn

import (
	"strings"

	"github.com/subgradient/subgradient/subgrad/internal/text"
)

// grouped brackets an expression that has an operator outside any brackets.
func grouped(expression string) string {
	depth, inNorm := 0, false
	for _, r := range expression {
		switch {
		case strings.ContainsRune("([{", r):
			depth++
		case strings.ContainsRune(")]}", r):
			depth--
		case r == '‖':
			inNorm = !inNorm
		case depth == 0 && !inNorm && strings.ContainsRune("+−", r):
			return "(" + expression + ")"
		}
	}
	return expression
}

// fill puts the argument into a formula: • stands for it as it is, ○ for it
// as a factor, and ◇ for its ith entry.
func fill(formula, arg string) string {
	entry := "(" + arg + ")ᵢ"
	if arg == "x" {
		entry = "xᵢ"
	}
	return strings.NewReplacer("•", arg, "○", grouped(arg), "◇", entry).Replace(formula)
}

// coefficient writes a factor as it stands before a term.
func coefficient(a float64) string {
	switch a {
	case 1:
		return ""
	case -1:
		return "−"
	}
	return text.Number(a) + "·"
}
