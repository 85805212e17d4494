package viz

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/subgradient/subgradient/subgrad/viz/internal/paint"
)

var (
	black    = color.NRGBA{0x22, 0x22, 0x22, 0xff}
	grey     = color.NRGBA{0x8a, 0x8f, 0x98, 0xff}
	gridGrey = color.NRGBA{0xe9, 0xeb, 0xee, 0xff}
	white    = color.NRGBA{0xff, 0xff, 0xff, 0xff}

	// palette is Okabe and Ito's, for colour-blind readers, without the yellow
	// that is faint on white. Grey is never handed out in turn.
	palette = []color.NRGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
		{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, black, grey,
	}

	dashed     = []vg.Length{7, 3}
	dotted     = []vg.Length{1.8, 2.6}
	dashStyles = [][]vg.Length{nil, dashed, {9, 2.5, 2, 2.5}, {6, 2, 2, 2, 2, 2}, {14, 3}}
)

// Widths of lines and sizes of text, in pixels.
const (
	thin, medium, thick, heavy     = 0.9, 1.4, 2, 3.2
	tickSize, labelSize, titleSize = 12, 13.5, 15
)

// A symbol marks a point.
type symbol int

const (
	disc symbol = iota
	square
	triangle
	diamond
	ring
	wedge // points down, at a value below a logarithmic axis
)

var symbolCorners = map[symbol][]vg.Point{
	square:   {{X: -0.9, Y: -0.9}, {X: 0.9, Y: -0.9}, {X: 0.9, Y: 0.9}, {X: -0.9, Y: 0.9}},
	triangle: {{X: -1.2, Y: -0.8}, {X: 1.2, Y: -0.8}, {Y: 1.3}},
	diamond:  {{X: -1.3}, {Y: -1.3}, {X: 1.3}, {Y: 1.3}},
	wedge:    {{X: -1.1, Y: 2}, {}, {X: 1.1, Y: 2}},
}

func faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(float64(c.A) * opacity)
	return c
}

func lettering(size vg.Length, x draw.XAlignment, y draw.YAlignment) draw.TextStyle {
	style := paint.Style(size)
	style.Color, style.XAlign, style.YAlign = black, x, y
	return style
}
