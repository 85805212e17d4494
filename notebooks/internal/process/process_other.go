//go:build !unix

package process

import (
	"os"
	"os/exec"
)

// Without process groups, only the command itself can be ended.

func separate(*exec.Cmd)      {}
func terminate(p *os.Process) { _ = p.Kill() }
func killGroup(p *os.Process) { _ = p.Kill() }
