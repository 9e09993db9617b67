package request

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/database"
	"github.com/sqlcluster/sqlcluster/cmd/sqlcluster/internal/text"
)

var (
	// asked matches the name of a question.
	asked = regexp.MustCompile(`[?？]|^[Qq]\d+($|[_.: ])`)
	// surveyRecord matches the words of what survey tools note about a response.
	surveyRecord = regexp.MustCompile(`^(status|progress|finished|duration( in seconds)?|distribution channel|user language)( response type)?$`)
)

// leastBattery is the fewest questions with the same answers that make a questionnaire.
const leastBattery = 3

func (c *column) isAsked() bool { return asked.MatchString(c.name) }

func (c *column) isRecord() bool { return surveyRecord.MatchString(c.words) }

// isExport reports whether several columns are named as questions, as in what a survey tool writes.
func isExport(columns []*column) bool { return len(those(columns, (*column).isAsked)) >= leastBattery }

// findAnswers returns the text columns to take as categories: those of a questionnaire,
// or any that far outnumber the columns of numbers. Where nearly all are questions,
// the others, such as a respondent's region, are left to describe the clusters.
func findAnswers(columns, numbers []*column) []*column {
	categories := those(columns, (*column).isCategory)
	questions, ratings := findQuestions(categories), those(numbers, (*column).isAsked)
	asks, others := len(questions)+len(ratings), len(categories)-len(questions)
	isSurvey := asks >= leastBattery && asks >= others && 2*asks >= len(numbers)
	switch {
	case isSurvey && asks > 2*others:
		return questions
	case isSurvey, len(numbers) == 0, len(categories) > max(4, 2*len(numbers)):
		return categories
	}
	return nil
}

// findQuestions returns the columns that are named as questions, or that share their answers with others.
func findQuestions(categories []*column) []*column {
	alike := map[string]int{}
	var scales [][]string
	for _, c := range categories {
		key := strings.Join(slices.Sorted(slices.Values(c.values)), "\x00")
		if alike[key]++; alike[key] == leastBattery {
			scales = append(scales, c.values)
		}
	}
	return those(categories, func(c *column) bool {
		// Not every answer need have been given to every question.
		return c.isAsked() || slices.ContainsFunc(scales, func(scale []string) bool {
			return !slices.ContainsFunc(c.values, func(value string) bool { return !slices.Contains(scale, value) })
		})
	})
}

func (r *Request) withAnswers(answers []*column) *Request {
	if len(answers) == 0 {
		return r
	}
	return r.With("categorical="+strings.Join(namesOf(answers), ",")).say("The text of %s is taken as categories.", text.Count(len(answers), "column"))
}

// AsCategories serves a table in which the SQL functions have found no numbers. It returns
// the request with its text columns of few values as categories, or nil if it has none.
func (r *Request) AsCategories(ctx context.Context, db *database.DB) (*Request, error) {
	columns, err := r.sample(ctx, db)
	if answers := findAnswers(columns, nil); err == nil && answers != nil {
		return r.withAnswers(answers), nil
	}
	return nil, err
}
