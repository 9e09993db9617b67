package xlsxfile

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// parts is the archive of a workbook. Its parts may have any names: each lists the
// others that it refers to, as the Open Packaging Conventions lay down.
type parts struct{ *zip.Reader }

// find returns the part with a name, or nil.
func (p parts) find(name string) *zip.File {
	unescaped, _ := url.PathUnescape(name) // writers differ in which of the two they store
	for _, f := range p.File {
		stored := strings.TrimPrefix(strings.ReplaceAll(f.Name, `\`, "/"), "/")
		if strings.EqualFold(stored, name) || unescaped != "" && strings.EqualFold(stored, unescaped) {
			return f
		}
	}
	return nil
}

// open starts to read a part as XML.
func (p parts) open(name string) (*xml.Decoder, error) {
	part := p.find(name)
	if part == nil {
		return nil, fmt.Errorf("its part %s is missing", name)
	}
	r, err := part.Open() // closing it would free nothing
	if err != nil {
		return nil, err
	}
	d := xml.NewDecoder(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	d.CharsetReader = func(label string, in io.Reader) (io.Reader, error) {
		if strings.HasPrefix(strings.ToLower(label), "utf-16") {
			return in, nil // it has been decoded by its byte-order mark
		}
		e, err := htmlindex.Get(label)
		if err != nil {
			return nil, err
		}
		return e.NewDecoder().Reader(in), nil
	}
	return d, nil
}

// decode reads a whole part into v.
func (p parts) decode(name string, v any) error {
	d, err := p.open(name)
	if err != nil {
		return err
	}
	if err := d.Decode(v); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// eachElement visits the start of each element of a part, but for those that visit consumes.
func (p parts) eachElement(ctx context.Context, name string, visit func(*xml.Decoder, xml.StartElement) error) error {
	d, err := p.open(name)
	for err == nil && ctx.Err() == nil {
		var token xml.Token
		token, err = d.Token()
		if start, ok := token.(xml.StartElement); ok {
			err = visit(d, start)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return cmp.Or(err, ctx.Err())
}

// link leads from one part to another, whose name is Target.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:",attr"`
	Target string `xml:",attr"`
}

// links returns those of a part, or of the archive itself if the name is empty.
func (p parts) links(from string) ([]link, error) {
	folder, base := path.Split(from)
	name := folder + "_rels/" + base + ".rels"
	if p.find(name) == nil {
		return nil, nil
	}
	var list struct{ Relationship []link }
	err := p.decode(name, &list)
	for i, l := range list.Relationship {
		target := strings.ReplaceAll(l.Target, `\`, "/")
		if !path.IsAbs(target) {
			target = "/" + folder + target
		}
		list.Relationship[i].Target = path.Clean(target)[1:]
	}
	return list.Relationship, err
}

// linked returns the name of the part that has a role, or "" if there is none. Some
// writers leave out the link, and rely on the name that Excel gives the part.
func (p parts) linked(links []link, role, usual string) string {
	at := slices.IndexFunc(links, func(l link) bool { return path.Base(l.Type) == role && p.find(l.Target) != nil })
	switch {
	case at >= 0:
		return links[at].Target
	case p.find(usual) != nil:
		return usual
	}
	return ""
}
