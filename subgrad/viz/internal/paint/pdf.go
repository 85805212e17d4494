package paint

import (
	"bytes"
	"image/color"
	"io"
	"regexp"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
)

// base returns the canvas beneath any layers of draw.Canvas.
func base(c vg.Canvas) vg.Canvas {
	switch c := c.(type) {
	case draw.Canvas:
		return base(c.Canvas)
	case *draw.Canvas:
		return base(c.Canvas)
	}
	return c
}

// TrueColours returns c, mended if it is gonum's PDF canvas, which applies
// opacity twice and so turns translucent colours grey.
func TrueColours(c vg.Canvas) vg.Canvas {
	if pdf, is := base(c).(*vgpdf.Canvas); is {
		return PDF{pdf}
	}
	return c
}

// PDF is gonum's canvas with true colours and repeatable output.
type PDF struct{ *vgpdf.Canvas }

// SetColor passes on the colour without multiplying it by its opacity.
func (p PDF) SetColor(c color.Color) {
	p.Canvas.SetColor(color.RGBA(color.NRGBAModel.Convert(c).(color.NRGBA)))
}

// WriteTo writes the document with its dates blanked. They keep their length,
// on which the file's index depends.
func (p PDF) WriteTo(w io.Writer) (int64, error) {
	var document bytes.Buffer
	if _, err := p.Canvas.WriteTo(&document); err != nil {
		return 0, err
	}
	dates := regexp.MustCompile(`/(Creation|Mod)Date \(D:[0-9]+\)`)
	n, err := w.Write(dates.ReplaceAllFunc(document.Bytes(), func(date []byte) []byte { return bytes.Repeat([]byte{' '}, len(date)) }))
	return int64(n), err
}
