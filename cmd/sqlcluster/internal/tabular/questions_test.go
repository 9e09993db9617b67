package tabular

import (
	"strings"
	"testing"
)

func TestAHeaderOfTwoRowsKeepsTheQuestions(t *testing.T) {
	const (
		answers = "71,Yes,Tea,,2\n72,No,,Milk,5\n73,Yes,Tea,Milk,4\n74,No,Tea,,4\n"
		ratings = "71,Good,Bad,Good,Good\n72,Bad,Bad,Good,Bad\n73,Good,Good,Bad,Bad\n74,Bad,Good,Bad,Good\n"
		parts   = "Who,Do you cook?,What do you drink?,,Cups\n,Response,Tea,Milk,Open-Ended Response\n"
		joined  = "Who:I Do you cook?:T What do you drink? Tea:T What do you drink? Milk:T Cups:I"
		codes   = "StartDay,Q1,Q2_1,Q2_2,Q3\nStart Day,Do you cook?,Drinks - Tea,Drinks - Milk,Cups\n"
		coded   = "StartDay:I Q1: Do you cook?:T Q2_1: Drinks - Tea:T Q2_2: Drinks - Milk:T Q3: Cups:I"
	)
	for content, want := range map[string]string{
		parts + answers:                      joined,
		"Kitchen survey\n" + parts + answers: joined,
		codes + answers:                      coded,
		codes + strings.Repeat(`"{""ImportId"":""x""}",`, 4) + "x\n" + answers: coded,
		"Who,Lunch,,Supper,\n,Price,Taste,Price,Taste\n" + ratings:             "Who:I Lunch: Price:T Lunch: Taste:T Supper: Price:T Supper: Taste:T",
		"Who,Lunch,Lunch,Supper,Supper\n,Price,Taste,Price,Taste\n" + ratings:  "Who:I Lunch: Price:T Lunch: Taste:T Supper: Price:T Supper: Taste:T",
		"Who,How is it?,,,\nId,Price,Taste,Size,Speed\n" + ratings:             "Who: Id:I How is it? Price:T How is it? Taste:T How is it? Size:T How is it? Speed:T",
	} {
		got, notes, err := read(content, "")
		if err != nil || !strings.HasPrefix(got, want+" / 71 ") || strings.Count(got, " / ") != 4 || !strings.Contains(notes, "joined from line") {
			t.Errorf("%q:\n got %s\nwant %s\nerror %v, notes %q", content, got, want, err, notes)
		}
	}
	if got, _, err := read(parts+answers, "-header-line 2"); err != nil || !strings.HasPrefix(got, "c1:I Response:T Tea:T") {
		t.Errorf("one row gives %s, %v", got, err)
	}
}

func TestAFirstAnswerIsNotTakenForAHeader(t *testing.T) {
	const rest = "Yes,Tea,Often\nNo,Milk,Never\nYes,Tea,Often\nNo,Milk,Never\n"
	for _, first := range []string{"Yes,Tea,Often", "Maybe,,", "Maybe,Milk,Weekly", ",,Weekly"} {
		got, _, err := read("Do you cook?,What do you drink?,How often?\n"+first+"\n"+rest, "")
		if err != nil || strings.Count(got, " / ") != 5 {
			t.Errorf("%q gives %s, %v", first, got, err)
		}
	}
}
