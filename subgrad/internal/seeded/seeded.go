// Package seeded makes property tests repeatable.
package seeded

import (
	"flag"
	"log"
	"testing"

	_ "pgregory.net/rapid" // registers the flags
)

// Main runs a package's tests with a fixed seed for rapid and no failure
// files. Passing -rapid.seed=0 on the command line explores new cases.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			log.Fatal(err)
		}
	}
	m.Run()
}
