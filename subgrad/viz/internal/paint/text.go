package paint

import (
	"math"
	"strings"
	"sync"

	"codeberg.org/go-fonts/latin-modern/lmmath"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Text sets text for gonum/plot. On an [SVG] canvas it stays text. Elsewhere it
// is drawn as outlines, since gonum's PDF canvas can write only Latin-1.
type Text struct{}

const (
	ascent, descent = 0.92, 0.24 // of the font's size
	em              = 1000       // the size at which glyphs are read
)

// Style returns a left-aligned style of the given size that uses Text.
func Style(size vg.Length) text.Style {
	return text.Style{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: Text{}}
}

func (Text) Cache() *font.Cache      { return font.DefaultCache }
func (Text) Lines(s string) []string { return strings.Split(strings.TrimRight(s, "\n"), "\n") }

func (Text) Extents(f font.Font) font.Extents {
	return font.Extents{Ascent: ascent * f.Size, Descent: descent * f.Size, Height: (ascent + descent) * f.Size}
}

// Box measures one line.
func (Text) Box(line string, f font.Font) (width, height, depth vg.Length) {
	var buffer sfnt.Buffer
	for _, r := range parse(line) {
		size, _ := r.metrics(f.Size)
		for _, c := range r.text {
			_, _, advance := glyph(&buffer, c)
			width += advance * size
		}
	}
	return width, ascent * f.Size, descent * f.Size
}

// Draw sets s at pt. Like gonum's own handler, it sets a descent too low, which
// the axes allow for.
func (t Text) Draw(c vg.Canvas, s string, style text.Style, pt vg.Point) {
	lines, size := t.Lines(s), style.Font.Size
	for i, line := range lines {
		y := style.Height(s)*vg.Length(style.YAlign) + vg.Length(len(lines)-1-i)*(ascent+descent)*size + 0.06*size
		if svg := Vector(c); svg != nil {
			svg.write(parse(line), style, pt.Add(turned(vg.Point{Y: y}, style.Rotation)))
			continue
		}
		c.Push()
		c.Translate(pt)
		c.Rotate(style.Rotation)
		c.SetColor(style.Color)
		if path := outline(parse(line), size, vg.Point{X: style.Width(line) * vg.Length(style.XAlign), Y: y}); len(path) > 0 {
			c.Fill(path)
		}
		c.Pop()
	}
}

var fonts = []func() *sfnt.Font{
	sync.OnceValue(func() *sfnt.Font { return font.DefaultCache.Lookup(Style(em).Font, em).Face }),
	sync.OnceValue(func() *sfnt.Font {
		face, _ := sfnt.Parse(lmmath.TTF) // embedded, and parsed by the tests
		return face
	}),
}

// glyph finds c in the first font that has it; advance is a share of the size.
// Where none does it gives the empty box, with room for an ideograph.
func glyph(buffer *sfnt.Buffer, c rune) (face *sfnt.Font, index sfnt.GlyphIndex, advance vg.Length) {
	for _, load := range fonts {
		face = load()
		if index, _ = face.GlyphIndex(buffer, c); index != 0 {
			width, _ := face.GlyphAdvance(buffer, index, fixed.I(em), 0)
			return face, index, vg.Length(width) / 64 / em
		}
	}
	return fonts[0](), 0, 1
}

func outline(runs []run, full vg.Length, pen vg.Point) vg.Path {
	var path vg.Path
	var buffer sfnt.Buffer
	for _, r := range runs {
		size, rise := r.metrics(full)
		for _, c := range r.text {
			face, index, advance := glyph(&buffer, c)
			segments, _ := face.LoadGlyph(&buffer, index, fixed.I(em), nil)
			for _, s := range segments {
				var p [3]vg.Point
				for i, a := range s.Args {
					p[i] = pen.Add(vg.Point{X: vg.Length(a.X) / 64 / em * size, Y: rise - vg.Length(a.Y)/64/em*size})
				}
				switch s.Op {
				case sfnt.SegmentOpMoveTo:
					path.Move(p[0])
				case sfnt.SegmentOpLineTo:
					path.Line(p[0])
				case sfnt.SegmentOpQuadTo: // as a cubic, the only curve that PDF has
					pull := p[0].Scale(2. / 3)
					path.CubeTo(path[len(path)-1].Pos.Scale(1./3).Add(pull), p[1].Scale(1./3).Add(pull), p[1])
				case sfnt.SegmentOpCubeTo:
					path.CubeTo(p[0], p[1], p[2])
				}
			}
			pen.X += advance * size
		}
	}
	return path
}

func turned(p vg.Point, angle float64) vg.Point {
	sin, cos := math.Sincos(angle)
	return vg.Point{X: p.X*vg.Length(cos) - p.Y*vg.Length(sin), Y: p.X*vg.Length(sin) + p.Y*vg.Length(cos)}
}
