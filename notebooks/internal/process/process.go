// Package process starts a command so that it can be stopped together with its
// children.
package process

import (
	"os/exec"
	"time"
)

// A Group is a running command and whatever it has started. It does not get the
// terminal's interrupt: whoever starts a group must stop it.
type Group struct {
	cmd  *exec.Cmd
	done chan struct{}
	err  error
}

// Start starts cmd in a group of its own.
func Start(cmd *exec.Cmd) (*Group, error) {
	separate(cmd)
	cmd.WaitDelay = time.Second // for children that hold its output open
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	g := &Group{cmd: cmd, done: make(chan struct{})}
	go func() {
		defer close(g.done)
		if g.err = cmd.Wait(); g.err == exec.ErrWaitDelay {
			g.err = nil
		}
	}()
	return g, nil
}

// Done is closed when the command has ended.
func (g *Group) Done() <-chan struct{} { return g.done }

// Err waits for the command to end, and returns how it did.
func (g *Group) Err() error {
	<-g.done
	return g.err
}

// Kill ends the whole group at once.
func (g *Group) Kill() {
	killGroup(g.cmd.Process)
	<-g.done
}

// Stop asks the command to end, and after at most grace kills what is left.
func (g *Group) Stop(grace time.Duration) {
	terminate(g.cmd.Process)
	select {
	case <-g.done:
	case <-time.After(grace):
	}
	g.Kill()
}
