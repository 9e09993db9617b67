package text

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func tokens(text string, letters bool) (list []string) {
	(&Splitter{Letters: letters}).Split(text, func(token []byte) { list = append(list, string(token)) })
	return list
}

func TestWords(t *testing.T) {
	for text, want := range map[string]string{
		"Don’t STOP, well-known":                    "don't|stop|well|known",
		"Straße STRASSE ΟΔΟΣ οδος":                  "strasse|strasse|οδοσ|οδοσ",
		"cafe\u0301 CAFÉ ｆｕｌｌ ﬁne soft\u00adware":   "café|café|full|fine|software",
		"北京大学 ok":                                   "北|京|北京|大|京大|学|大学|ok",
		"テレビを見る":                                    "テレビ|を|見|を見|る|見る",
		"กินข้าว":                                   "กิ|น|กิน|ข้|นข้|า|ข้า|ว|าว",
		"हिन्दी भाषा, مرحبا 👍":                      "हिन्दी|भाषा|مرحبا|👍",
		"job 17 at 10.0.0.7:80 took 12ms, node-4":   "job|#|at|#|#|took|#|node|#",
		"id=9f1c2b7e-abcd-4f6a-9d3e (/v2/things/8)": "id|#|#",
		"a\x00b\xff\xfec":                           "a|b|c",
		`["New York", " SQL ", 7, null, ""]`:        "new york|sql|7",
		`[draft] notes [old]`:                       "draft|notes|old",
		`[["a"], "b"]`:                              "a|b",
		" ?! ":                                      "?!",
		" \t\n":                                     "",
		"[]":                                        "",
		strings.Repeat("é", 50):                     strings.Repeat("é", 32),
	} {
		if got := strings.Join(tokens(text, false), "|"); got != want {
			t.Errorf("%q gives %q, not %q", text, got, want)
		}
	}
}

func TestLetters(t *testing.T) {
	for text, want := range map[string]string{"Zoë": " zo|zoe|oe ", "O'Do 7": " od|odo|do | 7 ", `["ab"]`: " ab|ab "} {
		if got := strings.Join(tokens(text, true), "|"); got != want {
			t.Errorf("%q gives %q, not %q", text, got, want)
		}
	}
}

func FuzzSplit(f *testing.F) {
	f.Add("Ünï 北京 a-1-2 \xff", true)
	f.Add(`["a", 1]`, false)
	f.Fuzz(func(t *testing.T, text string, letters bool) {
		for _, token := range tokens(text, letters) {
			if token == "" || !utf8.ValidString(token) {
				t.Errorf("%q gives the token %q", text, token)
			}
		}
	})
}
