package tabular

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

const (
	// The layout is judged on the top of the file: this many records, or as
	// many as this much text holds.
	sampleRecords = 200
	sampleBytes   = 4 << 20
	// maxPreamble is the most rows that a title and its notes are taken to have.
	maxPreamble = 30
)

// delimiters are tried in this order and the first wins a tie, because commas
// turn up inside fields more often than semicolons, and those than tabs.
const delimiters = "\t;,|"

// sample returns the first records of the file under a delimiter. A record
// that cannot be read ends it, and is returned as the error.
func (f *file) sample(delimiter byte) ([]record, error) {
	in := f.records(delimiter)
	var records []record
	for size := 0; len(records) < sampleRecords && (size < sampleBytes || len(records) < 3); {
		rec, err := in.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return records, err
		}
		records = append(records, rec)
		for _, cell := range rec.cells {
			size += len(cell)
		}
	}
	return records, nil
}

// usualWidth returns the commonest number of cells, the larger in a tie, and
// how many records have it.
func usualWidth(records []record) (width, count int) {
	counts := map[int]int{}
	for _, rec := range records {
		n := len(rec.cells)
		if counts[n]++; counts[n] > count || counts[n] == count && n > width {
			width, count = n, counts[n]
		}
	}
	return width, count
}

// detectDelimiter chooses the delimiter that gives the most rows of one width.
func (f *file) detectDelimiter() {
	f.delimiter = f.options.Delimiter
	in := newReader(f.decoded(), 0, 0)
	if first, _ := in.nextLine(); f.skip == 0 {
		// Excel's declaration, such as sep=;
		if first = strings.Trim(first, `"`); len(first) > 4 && strings.EqualFold(first[:4], "sep=") &&
			strings.Contains(delimiters, first[4:5]) {
			if f.skip = 1; f.delimiter == 0 {
				f.delimiter = first[4]
			}
		}
	}
	if f.delimiter != 0 {
		return
	}
	f.delimiter = ','
	best := 0
	for _, delimiter := range []byte(delimiters) {
		records, _ := f.sample(delimiter) // a wrong delimiter may well trip over quotes
		if width, count := usualWidth(records); width > 1 && count > best {
			f.delimiter, best = delimiter, count
		}
	}
	records, _ := f.sample(blanks)
	if _, count := usualWidth(records); count > best && partedBySpaces(records) {
		f.delimiter = blanks
		f.note("the columns are taken to be parted by spaces (-delimiter names another)")
	}
}

// partedBySpaces tells a table that is parted by spaces from one column of
// phrases, addresses or numbers such as 1 234.
func partedBySpaces(records []record) bool {
	records = slices.DeleteFunc(records, func(rec record) bool { return strings.HasPrefix(rec.cells[0], "#") })
	t, numeric := newTop(records), 0
	for _, is := range t.numeric {
		if is {
			numeric++
		}
	}
	switch _, count := usualWidth(records); {
	case t.width < 2 || numeric == 0:
		return false
	case count == len(records):
		return true
	default: // there is a title, or a header of another width
		return 2*numeric > t.width && 2*count > len(records) && !isNumber(strings.Join(records[len(records)-1].cells, " "))
	}
}

// alignNames mends the two headers that programs write over columns parted by
// spaces: NumPy's, which starts with #, and R's, which has no name for the row names.
func alignNames(records []record) {
	width, _ := usualWidth(records)
	first := slices.IndexFunc(records, func(rec record) bool { return len(rec.cells) == width && !strings.HasPrefix(rec.cells[0], "#") })
	if first < 1 {
		return
	}
	if words, numbers := newTop(records).overNumbers(records[first]); words > numbers {
		return
	}
	switch names := &records[first-1].cells; {
	case (*names)[0] == "#" && len(*names) == width+1:
		*names = (*names)[1:]
	case first == 1 && len(*names) == width-1 && !strings.HasPrefix((*names)[0], "#"):
		*names = slices.Insert(*names, 0, "")
	}
}

// top is the sample of a file, with what its body says about the columns.
type top struct {
	records []record
	width   int
	numeric []bool // most of the column's values are numbers
}

func newTop(records []record) top {
	t := top{records: records}
	t.width, _ = usualWidth(records)
	t.numeric = make([]bool, t.width)
	for i := range t.numeric {
		balance := 0
		for _, rec := range records[len(records)/2:] {
			if cell := rec.cell(i); isNumber(cell) {
				balance++
			} else if !isMissing(cell) {
				balance--
			}
		}
		t.numeric[i] = balance > 0
	}
	return t
}

// overNumbers counts a record's words and numbers in the numeric columns.
func (t top) overNumbers(rec record) (words, numbers int) {
	for i, numeric := range t.numeric {
		switch cell := rec.cell(i); {
		case !numeric || isMissing(cell) || isSheetError(cell):
		case isNumber(cell):
			numbers++
		default:
			words++
		}
	}
	return words, numbers
}

// couldName reports whether record i could be the header: it has words over
// numbers or, in a table of words only, values that do not come again.
func (t top) couldName(i int) bool {
	rec := t.records[i]
	if len(rec.cells) < t.width {
		return false
	}
	if slices.Contains(t.numeric, true) {
		words, numbers := t.overNumbers(rec)
		return words > numbers || t.isSeries(rec)
	}
	return !slices.ContainsFunc(t.records[i+1:], func(below record) bool {
		for j, cell := range rec.cells {
			if cell != "" && cell == below.cell(j) {
				return true
			}
		}
		return false
	})
}

// isSeries reports whether a record's numbers count up by one, as years and
// the column numbers of a data frame do.
func (t top) isSeries(rec record) bool {
	count, previous := 0, 0
	for i, numeric := range t.numeric {
		if cell := rec.cell(i); numeric && isNumber(cell) {
			n, err := strconv.Atoi(cell)
			if err != nil || count > 0 && n != previous+1 || count == 0 && n != 0 && len(cell) != 4 {
				return false
			}
			count, previous = count+1, n
		}
	}
	return count > 1
}

// header returns the index of the record that names the columns. A later row
// replaces an earlier one that is too sparse to be more than a title.
func (t top) header() int {
	numbers := slices.Contains(t.numeric, true)
	best := 0
	for i := 1; i < min(maxPreamble, len(t.records)); i++ {
		title, rec := t.records[best], t.records[i]
		// Numbers that happen to count up, below a row of several names, are data.
		if words, _ := t.overNumbers(rec); numbers && words == 0 && len(title.cells) >= t.width && title.filled() > 1 && t.isSeries(rec) {
			break
		}
		if !t.couldName(i) {
			if _, n := t.overNumbers(rec); n > 0 && len(rec.cells) >= t.width && rec.filled() > max(2, t.width/2) {
				break // the data has begun
			}
			continue
		}
		// A header may lack one name, that of a column of row labels; a title lacks more.
		short := len(title.cells) < t.width && (len(title.cells) == 1 || title.filled() < t.width-1)
		comment := len(title.cells) != t.width && strings.HasPrefix(title.cells[0], "#")
		overNumbers := numbers && !t.isUnits(rec) && (rec.afterBlank || title.filled() < rec.filled())
		halfEmpty := title.cells[0] != "" && 2*title.filled() <= rec.filled()
		if short || comment || overNumbers || halfEmpty {
			best = i
		}
	}
	return best
}

// isUnits reports whether a record holds no numbers and nothing but units over
// the numeric columns, judging by the other columns being empty.
func (t top) isUnits(rec record) bool {
	words := 0
	for i, cell := range rec.cells {
		switch {
		case isNumber(cell):
			return false
		case i < t.width && t.numeric[i]:
			if cell == "-" || !isMissing(cell) && !isSheetError(cell) {
				words++
			}
		case !isMissing(cell):
			return false
		}
	}
	return words > 0 && slices.Contains(t.numeric, false)
}

// detectHeader sets f.names, and f.firstLine to where the data may begin.
func (f *file) detectHeader() error {
	if f.grid != nil && f.grid.Names != nil {
		f.HasHeader, f.names = true, f.grid.Names
		return nil
	}
	records, err := f.sample(f.delimiter)
	if len(records) == 0 {
		if err == nil {
			err = errors.New("the file is empty")
			if f.skip > 0 {
				err = fmt.Errorf("the file has nothing after %s", f.At(f.skip))
			}
		}
		return err
	}
	if f.delimiter == blanks {
		alignNames(records)
	}
	t := newTop(records)
	if f.options.HeaderLine == 0 && f.options.Skip == 0 && !f.options.AllRows && f.joinHeader(t, t.header()) {
		return nil
	}
	h := 0
	switch {
	case f.options.HeaderLine > 0:
	case f.options.HeaderLine == NoHeader:
		h = -1
	case f.options.Into != nil:
		h = slices.IndexFunc(records[:min(maxPreamble, len(records))], f.namesTarget)
		if words, numbers := t.overNumbers(records[0]); h < 0 && words > 0 && numbers == 0 && !f.options.AllRows {
			return f.errorAt(records[0].line, "these look like column names, but not those of the table; "+
				"-skip %d leaves them out and fills the columns in order", records[0].line)
		}
	case f.options.Skip == 0:
		h = t.header()
		if words, numbers := t.overNumbers(records[h]); words == 0 && numbers > 0 && !t.isSeries(records[h]) {
			return f.errorAt(records[h].line, "numbers stand where the column names should be; "+
				"pass -header-line 0 if the file has no names, or -header-line %d if these are the names", records[h].line)
		}
		if !slices.Contains(t.numeric, true) && !t.couldName(h) {
			f.note("%s is taken as the column names, though its values come again (-header-line 0 reads it as data)", f.At(records[h].line))
		}
	}
	if h < 0 {
		f.names, f.firstLine = make([]string, t.width), records[0].line
		return nil
	}
	if h > 0 {
		f.note("the column names are on %s; what is above is left out (-header-line N chooses another)", f.At(records[h].line))
	}
	f.HasHeader, f.names, f.firstLine = true, records[h].cells, records[h].line+1
	if h+2 < len(records) && !f.options.AllRows {
		next := records[h+1]
		if words, numbers := t.overNumbers(next); t.isUnits(next) || numbers == 0 && words >= min(2, t.width) {
			f.note("%s has no numbers and is left out as a row of units (-all-rows keeps it)", f.At(next.line))
			f.firstLine = next.line + 1
		}
	}
	return nil
}

// namesTarget reports whether a record holds only names of the target table.
func (f *file) namesTarget(rec record) bool {
	return !slices.ContainsFunc(rec.cells, func(cell string) bool {
		return cell != "" && IndexFold(f.options.Into, tidyName(cell)) < 0
	})
}
