package identifier

import (
	"regexp"
	"strings"
)

// name matches the usual names of keys and serial numbers: id, user_id, userId,
// id_user, order_no, "Sample Number", and those that R and pandas give to row numbers.
var name = regexp.MustCompile(`(?i:^(row|u)?id$|^key$|^id[_ ]|[_ .-](id|key|fk|no|number)$|^row[_. ]?names$|^unnamed: ?0$)|[a-z](Id|ID)$`)

// Named says whether a column's name is that of a key or a serial number.
func Named(column string) bool { return name.MatchString(column) }

var (
	hump    = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	letters = regexp.MustCompile(`\pL+`)
)

// Words returns the words of a name in lower case, with a space between
// them: "home zip" for HomeZip5 and for HOME_ZIP.
func Words(column string) string {
	return strings.Join(letters.FindAllString(strings.ToLower(hump.ReplaceAllString(column, "$1 $2")), -1), " ")
}

// things are what is often numbered.
const things = `(account|acct|agent|branch|client|company|country|county|cust|customer|department|dept|district|employee|invoice|member|` +
	`order|participant|patient|product|region|respondent|school|serial|shop|state|station|store|student|subject|supplier|user|vendor)`

// These match the result of [Words].
var (
	// quantity matches a name that measures the thing it ends in, as "lines of code" and "stores per zip" do.
	quantity = regexp.MustCompile(`(^| )(of|per|by|in|has|is|n|num|count|total|mean|avg) `)
	codeName = regexp.MustCompile(`(^| )(code|fips|geoid|naics|(zip|post|postal|pin|bar|area)code)$|^(code|fips) (commune|county|insee|postal|state)$|` +
		`^c[oó]digo( |$)|^` + things + ` ?(id|no|nr|nbr|num|number|code|cd|key|ref)$`)
	// longCodeName matches what names a code only above numbers of several digits, as "phone" may head a count of calls.
	longCodeName = regexp.MustCompile(`(^| )(zip|postal|plz|postleitzahl|cep|tract|phone|telephone|tel|fax|isbn|ean|upc|gtin|sku|ssn|imei)$`)
	thingName    = regexp.MustCompile(`^` + things + `$`)
	rankName     = regexp.MustCompile(`(^| )rank(ing)?$|^rank(ing)? `)
)
