package tabular

// keepStringsApart makes a column text again if two strings that differ in it, such
// as the versions 1.1 and 1.10, would be one number. It reads the rows once more, but
// only if a file that has numbers of its own stores some as strings.
func (f *file) keepStringsApart(tallies []tally) error {
	type suspect struct {
		*Column
		spellings map[any]string // by the number that each is read as
	}
	var suspects []suspect
	for i := range f.Columns {
		if c := &f.Columns[i]; c.Type != "TEXT" && tallies[c.index].strings && !f.isForNumbers(i) {
			suspects = append(suspects, suspect{c, map[any]string{}})
		}
	}
	if suspects == nil {
		return nil
	}
	progress := f.options.Progress
	f.options.Progress = nil // or the bar would run to its end twice
	defer func() { f.options.Progress = progress }()
	return f.eachRow(func(rec record) error {
		for _, s := range suspects {
			if s.Type == "TEXT" || !rec.isStoredString(s.index) {
				continue
			}
			cell, value := rec.cell(s.index), s.value(rec)
			if other, seen := s.spellings[value]; !seen {
				s.spellings[value] = cell
			} else if value != nil && other != cell {
				s.Type = "TEXT"
				f.note("column %q stays text, as %.40q on %s would be the same number as %.40q", s.Name, cell, f.At(rec.line), other)
			}
		}
		return nil
	})
}

// isForNumbers reports whether the ith column goes to one that an existing table declares as numbers.
func (f *file) isForNumbers(i int) bool {
	if f.HasHeader {
		i = IndexFold(f.options.Into, f.Columns[i].Name)
	}
	return i >= 0 && i < len(f.options.IntoNumbers) && f.options.IntoNumbers[i]
}
