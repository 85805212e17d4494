// Package display sends rich output to the notebook that is running the
// program, and falls back to plain text elsewhere.
//
// It speaks the wire format of the GoNB kernel, so that a cell needs no set-up
// and the module does not depend on GoNB. Every function may be called from any
// goroutine, and returns once the kernel has taken the output.
package display

import (
	"fmt"
	"html"
	"os"
	"strings"
	"sync"
	"time"
)

// pipeVariable names the environment variable that holds the path of the
// kernel's display pipe.
const pipeVariable = "GONB_PIPE"

var (
	mu       sync.Mutex // guards everything below, and keeps outputs whole
	notebook connection
	status   statusLine
)

// runID keeps this run's display ids apart from those of earlier cells, which
// the kernel remembers and would update in place.
var runID = fmt.Sprintf("%x-%x-", os.Getpid(), time.Now().UnixNano())

// InNotebook reports whether the program runs as a notebook cell.
func InNotebook() bool { return os.Getenv(pipeVariable) != "" }

// Show displays html in a notebook. Elsewhere, or when the notebook no longer
// listens, it prints text.
func Show(html, text string) {
	mu.Lock()
	defer mu.Unlock()
	if notebook.send("", html, text) {
		return
	}
	status.set("")
	fmt.Println(strings.TrimSuffix(text, "\n"))
}

// ShowSVG displays a figure, described by alt, in a notebook. Elsewhere it does
// nothing.
//
// The figure travels as an HTML img element. JupyterLab hides both inline SVG
// and image/svg+xml outputs until a notebook is trusted, but shows an img; and
// inside one, a figure's styles and ids cannot clash with the page's.
func ShowSVG(svg, alt string) {
	img := fmt.Sprintf(`<img alt="%s" style="max-width:100%%;height:auto" src="data:image/svg+xml;charset=utf-8,%s">`,
		html.EscapeString(alt), dataURLEscaper.Replace(svg))
	mu.Lock()
	defer mu.Unlock()
	notebook.send("", img, alt)
}

// dataURLEscaper escapes only what a quoted URL must, which keeps a figure
// smaller than base64 would, and compressible.
var dataURLEscaper = strings.NewReplacer(
	"%", "%25", "#", "%23", `"`, "%22", "&", "%26", "<", "%3C", ">", "%3E",
	"\n", "%0A", "\r", "%0D", "\t", "%09")

// Update replaces the output with this id, creating it on first use. Outside a
// notebook it keeps text as a status line on standard error, if that is a
// terminal. Empty html and text clear the output.
func Update(id, html, text string) {
	mu.Lock()
	defer mu.Unlock()
	if !notebook.send(runID+id, html, text) && isTerminal(os.Stderr) {
		status.out = os.Stderr
		status.set(text)
	}
}
