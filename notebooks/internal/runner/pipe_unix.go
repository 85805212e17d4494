//go:build linux || darwin

package runner

import (
	"io"
	"os"
	"syscall"
	"time"
)

// A displayPipe is the FIFO that $GONB_PIPE names.
type displayPipe struct {
	path           string
	holder, reader *os.File
	done           chan struct{}
}

// newDisplayPipe makes the FIFO and starts read on it.
func newDisplayPipe(path string, read func(io.Reader)) (*displayPipe, error) {
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		return nil, &os.PathError{Op: "mkfifo", Path: path, Err: err}
	}
	// While the holder is open, no open blocks and the reader sees no end of file.
	holder, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	reader, err := os.Open(path)
	if err != nil {
		holder.Close()
		return nil, err
	}
	p := &displayPipe{path, holder, reader, make(chan struct{})}
	go func() {
		defer close(p.done)
		read(reader)
	}()
	return p, nil
}

// close waits until all that was written has been read.
func (p *displayPipe) close() {
	p.holder.Close()
	// The deadline is for a process that escaped its group and holds the pipe open.
	_ = p.reader.SetReadDeadline(time.Now().Add(10 * time.Second))
	<-p.done
	p.reader.Close()
}
