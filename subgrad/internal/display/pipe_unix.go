//go:build linux || darwin

package display

import (
	"errors"
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

const (
	openPatience   = 3 * time.Second  // for the kernel to open its end
	readPatience   = 20 * time.Second // for it to read any more of a message
	stdoutPatience = time.Second
	pause          = 100 * time.Microsecond
)

var errNoReader = errors.New("the notebook has stopped reading")

// A pipe is the writing end of the kernel's FIFO. It never blocks, so that
// every wait can have a limit.
type pipe struct {
	path string
	fd   int
}

func openPipe(path string) (*pipe, error) {
	for start := time.Now(); ; time.Sleep(time.Millisecond) {
		fd, err := unix.Open(path, unix.O_WRONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
		if err == nil {
			return &pipe{path, fd}, nil
		}
		if err != unix.ENXIO && err != unix.EINTR || time.Since(start) > openPatience {
			return nil, err
		}
	}
}

// deliver writes b, and waits until the reader has taken all of it.
func (p *pipe) deliver(b []byte) error {
	for progress := time.Now(); ; time.Sleep(pause) {
		if len(b) > 0 {
			n, err := unix.Write(p.fd, b)
			if err == nil {
				b, progress = b[n:], time.Now()
			} else if err != unix.EAGAIN && err != unix.EINTR {
				return err
			}
		}
		if len(b) == 0 && p.unread() == 0 {
			return nil
		}
		if p.abandoned() || time.Since(progress) > readPatience {
			return errNoReader
		}
	}
}

func (p *pipe) unread() int {
	if runtime.GOOS == "linux" {
		return unread(p.fd)
	}
	// On macOS only a reading end knows how much is waiting.
	fd, err := unix.Open(p.path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return 0
	}
	defer unix.Close(fd)
	return unread(fd)
}

func (p *pipe) abandoned() bool {
	fds := []unix.PollFd{{Fd: int32(p.fd), Events: unix.POLLOUT}}
	_, err := unix.Poll(fds, 0)
	return err == nil && fds[0].Revents&(unix.POLLERR|unix.POLLHUP) != 0
}

// unread returns the number of bytes waiting in a pipe, or 0 if that is unknown.
func unread(fd int) int {
	n, err := unix.IoctlGetInt(fd, bytesWaiting)
	if err != nil {
		return 0
	}
	return n
}

// awaitStdout gives the kernel time to publish the text printed so far, which
// reaches it by another pipe.
func awaitStdout() {
	if info, err := os.Stdout.Stat(); err != nil || info.Mode()&os.ModeNamedPipe == 0 {
		return
	}
	for start := time.Now(); unread(unix.Stdout) > 0 && time.Since(start) < stdoutPatience; {
		time.Sleep(pause)
	}
	time.Sleep(2 * time.Millisecond)
}
