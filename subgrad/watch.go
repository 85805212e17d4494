package subgrad

import (
	"fmt"
	"html"
	"os"
	"os/signal"
	"sync/atomic"
	"time"

	"github.com/subgradient/subgradient/subgrad/internal/display"
)

// watch is a run's link to the person waiting for it: it shows progress, and
// hears an interrupt. A nil watch does neither.
type watch struct {
	id      string
	ready   atomic.Bool
	shown   atomic.Bool
	timer   *time.Timer
	signals chan os.Signal
}

// A cell is a process, so one interrupt stands for all its remaining runs.
var interrupt atomic.Bool

var watches atomic.Int64

func newWatch() *watch {
	w := &watch{id: fmt.Sprintf("subgrad-progress-%d-%d", os.Getpid(), watches.Add(1))}
	w.timer = time.AfterFunc(time.Second, func() { w.ready.Store(true) })
	if display.InNotebook() { // elsewhere the signal is the program's own business
		w.signals = make(chan os.Signal, 1)
		signal.Notify(w.signals, os.Interrupt)
	}
	return w
}

func (w *watch) interrupted() bool {
	if w == nil {
		return false
	}
	if len(w.signals) > 0 {
		interrupt.Store(true)
	}
	return interrupt.Load()
}

// due reports, to one caller, that it is time to show progress.
func (w *watch) due() bool { return w != nil && w.ready.Load() && w.ready.Swap(false) }

func (w *watch) show(line string) {
	w.shown.Store(true)
	display.Update(w.id, "<code>"+html.EscapeString(line)+"</code>", line)
	w.timer.Reset(time.Second / 2)
}

func (w *watch) stop() {
	w.timer.Stop()
	if w.signals != nil {
		signal.Stop(w.signals)
		w.interrupted()
	}
	if w.shown.Load() {
		display.Update(w.id, "", "")
	}
}
