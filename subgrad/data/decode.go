package data

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// load returns the bytes of a file. It judges the size and the first bytes
// before it reads the rest, so that a wrong file is refused at once.
func (o *options) load(path string) (content []byte, err error) {
	defer func() {
		if e := new(fs.PathError); errors.As(err, &e) {
			err = e.Err // the caller names the path
		}
	}()
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a folder, not a file")
	case !info.Mode().IsRegular():
		return nil, errors.New("this is a device or a pipe, not a file")
	case info.Size() > o.maxBytes:
		return nil, fmt.Errorf("the file is too large: it has %d bytes and the limit is %d; raise the limit with data.MaxBytes", info.Size(), o.maxBytes)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	head := make([]byte, min(info.Size(), 4096))
	if _, err := io.ReadFull(file, head); err != nil {
		return nil, err
	}
	if err := refuseBinary(head, o.encoding); err != nil {
		return nil, err
	}
	content = make([]byte, info.Size())
	_, err = io.ReadFull(file, content[copy(content, head):])
	return content, err
}

const (
	workbook   = "this is a spreadsheet workbook (or another zip or Office file), not text: open it and save the sheet as CSV"
	compressed = "this file is compressed: unpack it first"
	notText    = "this is a binary file, not text: export the table as CSV"
)

var signatures = map[string]string{
	"PK\x03\x04": workbook, "PK\x05\x06": workbook, "\xd0\xcf\x11\xe0": workbook,
	"\x1f\x8b": compressed, "BZh91AY": compressed, "\xfd7zXZ": compressed, "\x28\xb5\x2f\xfd": compressed,
	"%PDF-": notText, "\x00\x00\x00\x00": notText,
}

func refuseBinary(head []byte, chosen encoding.Encoding) error {
	for signature, advice := range signatures {
		if bytes.HasPrefix(head, []byte(signature)) {
			return errors.New(advice)
		}
	}
	if i := bytes.IndexByte(head, 0); i >= 0 && cmp.Or(chosen, byteOrderMark(head), unmarkedUTF16(head)) == nil {
		return zeroByteError(1 + bytes.Count(head[:i], []byte("\n")))
	}
	return nil
}

func zeroByteError(line int) error {
	return fmt.Errorf("line %d has a zero byte, so %s", line, notText)
}

var markup = regexp.MustCompile(`(?i)^\s*(<(\?xml|!doctype|html|table)|(\[\s*)?\{\s*"|\[\s*\[)`)

// decode turns a file's bytes into UTF-8 text whose lines end in \n. Its note
// is empty unless it had to infer a code page.
func decode(content []byte, chosen encoding.Encoding) (text, note string, err error) {
	if marked := byteOrderMark(content); marked != nil {
		chosen = marked
	} else if chosen == nil {
		chosen = unmarkedUTF16(content)
	}
	western := chosen == nil && !utf8.Valid(content)
	if western {
		chosen = charmap.Windows1252
	}
	if chosen != nil {
		if content, err = chosen.NewDecoder().Bytes(content); err != nil {
			return "", "", err
		}
	}
	text = strings.ReplaceAll(strings.ReplaceAll(string(content), "\r\n", "\n"), "\r", "\n")
	text = strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x1a") // DOS ends a file with Ctrl-Z
	lineAt := func(i int) int { return 1 + strings.Count(text[:i], "\n") }

	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", "", zeroByteError(lineAt(i))
	}
	if markup.MatchString(text[:min(len(text), 256)]) {
		return "", "", errors.New("this is HTML, XML or JSON, not a plain table: save it as CSV")
	}
	damage := -1
	if western {
		damage = firstNonWestern(text)
		note = "The file is not UTF-8, and was read as Windows-1252; if names look wrong, pass data.Encoding."
	} else if chosen != nil {
		damage = strings.IndexRune(text, utf8.RuneError)
	}
	if damage >= 0 {
		return "", "", fmt.Errorf("line %d has bytes in an unknown encoding: save the file as UTF-8, or pass data.Encoding with its code page, such as %s",
			lineAt(damage), encodingExamples)
	}
	return text, note, nil
}

func byteOrderMark(content []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(content, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return utf.UTF16(utf.LittleEndian, utf.UseBOM)
	case starts("\xef\xbb\xbf"):
		return utf.UTF8
	}
	return nil
}

// unmarkedUTF16 knows UTF-16 by its digits, whose every other byte is zero.
func unmarkedUTF16(content []byte) encoding.Encoding {
	head := content[:min(len(content), 4096)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/8 && zeros[1] > 4*zeros[0]:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case zeros[0] > len(head)/8 && zeros[0] > 4*zeros[1]:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	}
	return nil
}

// firstNonWestern finds where text, decoded as Windows-1252, stops looking
// like a Western language, or returns -1. Such languages scatter accents among
// plain letters, while other scripts come out as runs of accents and symbols.
func firstNonWestern(text string) int {
	plainLetter := func(i int) bool { return i >= 0 && i < len(text) && text[i]|0x20 >= 'a' && text[i]|0x20 <= 'z' }
	start, run, accents := 0, 0, 0
	for i, r := range text + "\n" {
		if r < utf8.RuneSelf || r == '\u00a0' && run == 0 {
			inWord := plainLetter(start-1) || plainLetter(i)
			if run > 3 || accents > 2 || run > 1 && !inWord {
				return start
			}
			start, run, accents = i+utf8.RuneLen(r), 0, 0
			continue
		}
		run++
		switch {
		case run > 1 && strings.ContainsAny(text[start:start+2], "ÃÂâ"): // UTF-8, damaged elsewhere
			return i
		case strings.ContainsRune("\u00a0€£°µ²³ºª±·×§‰½¼–—‘’“”«»…™®", r):
		case unicode.IsLetter(r) && r >= 'À' && r <= 'ž':
			accents++
		default:
			return i
		}
	}
	return -1
}
